import http from 'node:http';
import https from 'node:https';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { UserError } from '../../support/errors.js';

const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

interface Route {
  readonly target: URL;
  readonly isSecure: boolean;
  readonly proxy: URL | undefined;
}

function variable(name: string): string {
  return (process.env[name.toLowerCase()] || process.env[name] || '').trim();
}

/** As curl reads NO_PROXY: `*`, or hosts with an optional port, each of which covers its subdomains. */
function isExempt({ hostname, port }: URL, isSecure: boolean): boolean {
  const names = [hostname, `${hostname}:${port || (isSecure ? 443 : 80)}`];
  const covers = (entry: string): boolean =>
    entry === '*' || names.some((name) => `.${name}`.endsWith(`.${entry.replace(/^\*?\./, '')}`));
  return (
    LOOPBACK.test(hostname) ||
    variable('NO_PROXY')
      .toLowerCase()
      .split(/[,\s]+/)
      .filter(Boolean)
      .some(covers)
  );
}

/** The proxy that the environment sets for a URL. This machine's own addresses never use one. */
export function proxyFor(target: URL, isSecure: boolean): URL | undefined {
  const name = isSecure ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  // ALL_PROXY often names a SOCKS proxy, for other programs.
  const text = variable(name) || variable('ALL_PROXY').replace(/^socks.*/i, '');
  if (text === '' || isExempt(target, isSecure)) return undefined;
  const url = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return new URL(url);
  throw new UserError(
    `${name} or ALL_PROXY is not an http:// or https:// URL: correct it, or add ${target.hostname} to NO_PROXY.`,
  );
}

export function agentFor({ target, isSecure, proxy }: Route, options: http.AgentOptions = {}): http.Agent {
  if (!proxy) return new (isSecure ? https : http).Agent(options);
  return target.protocol === 'http:'
    ? new HttpProxyAgent(proxy, options)
    : new HttpsProxyAgent(proxy, options);
}
