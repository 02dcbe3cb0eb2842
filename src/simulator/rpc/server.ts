import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Blockchain } from '../blockchain.js';
import { answerRequest, parseRequest } from './json-rpc.js';

export interface Endpoint {
  readonly url: string;
  close(): Promise<void>;
}

export interface ServeOptions {
  /** 0, the default, takes a free one. */
  readonly port?: number;
  /** Milliseconds added to each HTTP request. */
  readonly latency?: number;
}

/** Nitro's own limit. */
const MOST_BODY_BYTES = 5 * 2 ** 20;

export function sendJson(response: ServerResponse, json: string, status = 200): void {
  const body = Buffer.from(json);
  response.writeHead(status, { 'content-type': 'application/json', 'content-length': body.length }).end(body);
}

/** Listens on loopback, and hands the body of each request to `handle`. */
export async function listen(
  port: number,
  handle: (body: string, response: ServerResponse) => void,
): Promise<Endpoint> {
  function receive(request: IncomingMessage, response: ServerResponse): void {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MOST_BODY_BYTES) chunks.push(chunk);
    });
    request.on('end', () => {
      if (size <= MOST_BODY_BYTES) handle(Buffer.concat(chunks).toString(), response);
      else response.writeHead(413).end(`content length too large (${size}>${MOST_BODY_BYTES})`);
    });
  }

  // Idle sockets stay open: closing one as a busy client reuses it would be a fault that nobody asked for.
  const server = createServer({ keepAliveTimeout: 0 }, receive).listen(port, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

/** Serves a chain over JSON-RPC, as it stands at each request. */
export function serveChain(
  chain: Blockchain,
  { port = 0, latency = 0 }: ServeOptions = {},
): Promise<Endpoint> {
  return listen(port, (body, response) => {
    const backend = { chain, head: chain.head, finalityDepth: chain.options.finalityDepth };
    const reply = answerRequest(backend, parseRequest(body));
    if (latency > 0) setTimeout(sendJson, latency, response, reply).unref();
    else sendJson(response, reply);
  });
}
