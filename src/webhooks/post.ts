import http from 'node:http';
import https from 'node:https';
import type { NetworkDescription } from '../model/description.js';
import { codeOf } from '../support/errors.js';
import { addressOf, bodyOf } from './formats.js';
import type { Message } from './message.js';
import { signedHeaders } from './signature.js';
import type { Webhook } from './webhook.js';

export interface Failure {
  /** In our own words alone: a receiver's reply and Node's messages may repeat the URL. */
  readonly cause: string;
  readonly retryAfter?: string | undefined;
  /** Whether the receiver says that there is nothing at this URL. */
  readonly isGone?: boolean;
}

function failureOf({ statusCode = 0, headers }: http.IncomingMessage): Failure | undefined {
  if (statusCode >= 200 && statusCode < 300) return undefined;
  const advice =
    statusCode >= 300 && statusCode < 400 ? '; redirects are not followed: set the final URL' : '';
  return {
    cause: `HTTP ${statusCode}${advice}`,
    retryAfter: headers['retry-after'],
    isGone: [404, 410].includes(statusCode),
  };
}

/** One attempt, on a connection of its own. Gives nothing if the receiver took the message. */
export function post(
  webhook: Webhook,
  message: Message,
  network: NetworkDescription,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  const { url, format, keys, timeoutSeconds } = webhook;
  const body = bodyOf(message, webhook, network);
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'loomdex',
    ...signedHeaders(message.id, body, keys),
  };
  return new Promise((resolve) => {
    const protocol = url.protocol === 'https:' ? https : http;
    const request = protocol.request(addressOf(url, format), {
      method: 'POST',
      headers,
      agent: false,
      signal,
    });
    const deadline = setTimeout(finish, timeoutSeconds * 1000, {
      cause: `no reply within ${timeoutSeconds} s`,
    });
    // The status is the whole answer, so a body that is huge or never ends costs nothing.
    function finish(failure: Failure | undefined): void {
      clearTimeout(deadline);
      request.destroy();
      resolve(failure);
    }
    request.on('response', (response) => finish(failureOf(response)));
    request.on('error', (error) => finish({ cause: codeOf(error) ?? 'the connection failed' }));
    request.end(body);
  });
}
