import { unescape } from 'node:querystring';
import { messageOf, UserError } from '../support/errors.js';
import { redactUrl } from '../support/redact.js';
import type { Fault } from './faults.js';
import { proxyFor } from './transport/proxy.js';

const MAX_QUOTE_LENGTH = 200;
/** Shorter parts of a path or query are words such as `rpc` and `v2`, which also occur in messages. */
const MIN_KEY_LENGTH = 5;

/** By lower-case name. */
export type Headers = Readonly<Record<string, string>>;

/** An endpoint's URL, headers and proxy, and the only place that knows their secrets. */
export class EndpointUrl {
  /** Safe to print. */
  readonly origin: string;
  /** Where requests go: the URL without its user and password. */
  readonly target: URL;
  readonly isSecure: boolean;
  readonly isWebSocket: boolean;
  readonly proxy: URL | undefined;
  readonly headers: Headers;
  readonly #secrets: RegExp | undefined;

  constructor(text: string, headers: Headers = {}) {
    this.origin = redactUrl(text);
    if (!URL.canParse(text) || !/^(http|ws)s?:$/.test(new URL(text).protocol)) {
      throw new UserError(
        `An endpoint must be an http://, https://, ws:// or wss:// URL, not ${this.origin}: check --rpc-url.`,
      );
    }
    this.target = new URL(text);
    const { protocol, username, password, pathname, search } = this.target;
    this.isSecure = protocol.endsWith('ps:') || protocol === 'wss:';
    this.isWebSocket = protocol.startsWith('ws');
    this.proxy = proxyFor(this.target, this.isSecure);
    const token = username || password ? base64(`${unescape(username)}:${unescape(password)}`) : '';
    this.headers = { 'user-agent': 'loomdex', ...headers, ...(token && { authorization: `Basic ${token}` }) };
    this.target.username = this.target.password = this.target.hash = '';

    const path = pathname + search;
    const parts = [
      ...path.split(/[/?&=]/),
      ...Object.values(headers).flatMap((value) => [value, ...value.split(/[\s=;,]/)]),
    ];
    const keys = parts.filter((part) => part.length >= MIN_KEY_LENGTH);
    this.#secrets = anyOf([
      username,
      password,
      token,
      path === '/' ? '' : path,
      search,
      this.proxy?.password ?? '',
      ...keys,
    ]);
  }

  /** The fault of a connection that failed. */
  outage(error: unknown): Fault {
    return { kind: 'down', message: this.quote(messageOf(error)) + this.route };
  }

  /** Words to add to a failure that may be the proxy's. */
  get route(): string {
    return this.proxy ? `, through the proxy ${redactUrl(this.proxy.href)}` : '';
  }

  /** The fault of a redirect. Only the origin of the new address is told, as the rest may hold a key. */
  redirect(status: number, location: string): Fault {
    const to = redactUrl(URL.canParse(location, this.target.href) ? new URL(location, this.target).href : '');
    const place =
      to === this.origin
        ? 'another path on that host, such as one with or without a final slash'
        : this.quote(to);
    return {
      kind: 'down',
      message: `HTTP ${status}, a redirect to ${place}; redirects are not followed, so give the new URL`,
    };
  }

  /** Makes text from the server fit for a message: servers echo keys, and can send terminal escapes. */
  quote(text: string): string {
    const line = (this.#secrets ? text.replace(this.#secrets, '***') : text)
      .replace(/[\p{C}\s]+/gu, ' ')
      .trim();
    return line.length > MAX_QUOTE_LENGTH ? `${line.slice(0, MAX_QUOTE_LENGTH)}…` : line;
  }
}

function base64(text: string): string {
  return Buffer.from(text).toString('base64');
}

/** Matches each secret as typed, decoded or encoded again, the longest first. */
function anyOf(secrets: readonly string[]): RegExp | undefined {
  const forms = secrets
    .filter((secret) => secret !== '')
    .flatMap((secret) => [secret, unescape(secret), encodeURIComponent(unescape(secret))])
    .sort((a, b) => b.length - a.length)
    .map((form) => form.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return forms.length > 0 ? new RegExp(forms.join('|'), 'gi') : undefined;
}
