import { unescape } from 'node:querystring';
import { UserError } from '../support/errors.js';
import { redactUrl } from '../support/redact.js';

const MAX_QUOTE_LENGTH = 200;
/** Shorter parts of a path or query are words such as `rpc` and `v2`, which also occur in messages. */
const MIN_KEY_LENGTH = 5;

/** An endpoint's URL, and the only place that knows its secrets. */
export class EndpointUrl {
  /** Safe to print. */
  readonly origin: string;
  /** Where requests go: the URL without its user and password. */
  readonly target: URL;
  readonly authorization: string | undefined;
  readonly #secrets: RegExp | undefined;

  constructor(text: string) {
    this.origin = redactUrl(text);
    if (!URL.canParse(text) || !/^https?:$/.test(new URL(text).protocol)) {
      throw new UserError(
        `An endpoint must be an http:// or https:// URL, not ${this.origin}: check --rpc-url.`,
      );
    }
    this.target = new URL(text);
    const { username, password, pathname, search } = this.target;
    const token = username || password ? base64(`${unescape(username)}:${unescape(password)}`) : '';
    this.authorization = token ? `Basic ${token}` : undefined;
    this.target.username = this.target.password = '';

    const path = pathname + search;
    const keys = path.split(/[/?&=]/).filter((part) => part.length >= MIN_KEY_LENGTH);
    this.#secrets = anyOf([username, password, token, path === '/' ? '' : path, search, ...keys]);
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
