import { isAscii } from 'node:buffer';
import http from 'node:http';
import https from 'node:https';
import { createGunzip } from 'node:zlib';
import { messageOf } from '../support/errors.js';
import type { EndpointUrl } from './endpoint-url.js';
import type { Fault } from './faults.js';

/** About 25,000 logs. A reply is held as bytes, text and objects at once, so this bounds memory. */
const MAX_REPLY_MIB = 16;
/** Under the 5 s after which many servers close an idle socket, so that a request seldom races the close. */
const IDLE_SOCKET_MS = 4_000;

export interface HttpReply {
  readonly status: number;
  readonly body: string;
  readonly retryAfter: string | undefined;
}

/** HTTP POST to one URL, on kept-alive sockets. It follows no redirect, which could carry a key elsewhere. */
export class Transport {
  readonly #url: EndpointUrl;
  readonly #protocol: typeof http | typeof https;
  readonly #agent: http.Agent;
  readonly #headers: http.OutgoingHttpHeaders;

  constructor(url: EndpointUrl) {
    this.#url = url;
    this.#protocol = url.target.protocol === 'https:' ? https : http;
    this.#agent = new this.#protocol.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
    this.#headers = {
      'content-type': 'application/json',
      'accept-encoding': 'gzip',
      'user-agent': 'loomdex',
      ...(url.authorization !== undefined && { authorization: url.authorization }),
    };
  }

  /**
   * The deadline covers the whole exchange, so a reply that trickles cannot hold it. Rejects only on abort.
   * The reply goes to `take`, which must not throw, and not through the promise: see `Exchange.answers`.
   */
  async post<Taken>(
    body: string,
    timeoutMs: number,
    signal: AbortSignal,
    take: (reply: HttpReply | Fault) => Taken,
  ): Promise<Taken> {
    signal.throwIfAborted();
    const outcome = await new Promise<Taken>((resolve) => {
      const options = { method: 'POST', agent: this.#agent, headers: this.#headers };
      const request = this.#protocol.request(this.#url.target, options);
      const finish = (result: HttpReply | Fault): void => {
        clearTimeout(deadline);
        signal.removeEventListener('abort', abort);
        if ('kind' in result) request.destroy();
        resolve(take(result));
      };
      const broken = (error: unknown): void =>
        finish({ kind: 'down', message: this.#url.quote(messageOf(error)) });
      const abort = (): void => broken(signal.reason);
      const late: Fault = { kind: 'timeout', message: `no reply within ${timeoutMs / 1000} s` };
      const deadline = setTimeout(finish, timeoutMs, late);

      signal.addEventListener('abort', abort);
      request.on('error', broken).on('response', (response) => read(response, finish, broken));
      request.end(body);
    });
    signal.throwIfAborted();
    return outcome;
  }

  close(): void {
    this.#agent.destroy();
  }
}

function read(
  response: http.IncomingMessage,
  finish: (result: HttpReply | Fault) => void,
  broken: (error: unknown) => void,
): void {
  response.on('error', broken);
  const gzipped = response.headers['content-encoding'] === 'gzip';
  const stream = gzipped ? response.pipe(createGunzip()).on('error', broken) : response;
  const chunks: Buffer[] = [];
  let bytes = 0;
  stream.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes <= MAX_REPLY_MIB * 2 ** 20) return;
    finish({ kind: 'size', message: `a reply of over ${MAX_REPLY_MIB} MiB` });
    stream.destroy();
  });
  stream.on('end', () => {
    const whole = Buffer.concat(chunks.splice(0), bytes);
    // Replies are nearly always ASCII, which is far cheaper to read than UTF-8.
    const body = whole.toString(isAscii(whole) ? 'latin1' : 'utf8');
    finish({ status: response.statusCode ?? 0, body, retryAfter: response.headers['retry-after'] });
  });
}
