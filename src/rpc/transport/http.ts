import { isAscii } from 'node:buffer';
import http from 'node:http';
import https from 'node:https';
import { createGunzip } from 'node:zlib';
import type { EndpointUrl } from '../endpoint-url.js';
import type { Fault } from '../faults.js';
import { agentFor } from './proxy.js';
import {
  MAX_REPLY_BYTES,
  type Message,
  OVERSIZED,
  parseJson,
  type Reply,
  type Transport,
} from './transport.js';

/** Under the 5 s after which many servers close an idle socket, so that a request seldom races the close. */
const IDLE_SOCKET_MS = 4_000;

/** HTTP POST on kept-alive sockets. */
export class HttpTransport implements Transport {
  readonly #options: http.RequestOptions & { agent: http.Agent };

  constructor(private readonly url: EndpointUrl) {
    this.#options = {
      method: 'POST',
      agent: agentFor(url, { keepAlive: true, timeout: IDLE_SOCKET_MS }),
      headers: { 'content-type': 'application/json', 'accept-encoding': 'gzip', ...url.headers },
    };
  }

  send({ text }: Message, finish: (outcome: Reply | Fault) => void): () => void {
    const request = (this.url.isSecure ? https : http).request(this.url.target, this.#options);
    const broken = (error: unknown): void => finish(this.url.outage(error));
    request.on('error', broken).on('response', (response) => readResponse(response, finish, broken));
    request.end(text);
    return () => request.destroy();
  }

  close(): void {
    this.#options.agent.destroy();
  }
}

/** Every reply is put together here, which spares the collector a buffer of megabytes for each. */
let assembly = Buffer.alloc(0);

function textOf(chunks: readonly Buffer[], bytes: number): string {
  if (assembly.length < bytes) assembly = Buffer.allocUnsafeSlow(bytes);
  let length = 0;
  for (const chunk of chunks) length += chunk.copy(assembly, length);
  const whole = assembly.subarray(0, length);
  // Replies are nearly always ASCII, which is far cheaper to read than UTF-8.
  return whole.toString(isAscii(whole) ? 'latin1' : 'utf8');
}

export function readResponse(
  response: http.IncomingMessage,
  finish: (outcome: Reply | Fault) => void,
  broken: (error: unknown) => void,
): void {
  response.on('error', broken);
  const { 'content-encoding': encoding, 'retry-after': retryAfter, location } = response.headers;
  const stream = encoding === 'gzip' ? response.pipe(createGunzip()).on('error', broken) : response;
  const chunks: Buffer[] = [];
  let bytes = 0;
  stream.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes <= MAX_REPLY_BYTES) return;
    finish(OVERSIZED);
    stream.destroy();
  });
  stream.on('end', () => {
    const body = textOf(chunks.splice(0), bytes);
    finish({ status: response.statusCode ?? 0, body, json: parseJson(body), retryAfter, location });
  });
}
