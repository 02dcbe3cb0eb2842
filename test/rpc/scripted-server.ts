import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { RpcClient, type RpcOptions } from '../../src/rpc/rpc-client.js';
import { memoryLogger } from '../support/logger.js';

export interface Call {
  id: number;
  method: string;
  params: unknown[];
}

export interface Received {
  calls: Call[];
  batched: boolean;
  request: IncomingMessage;
  response: ServerResponse;
  at: number;
}

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  /** Sent as it is if it is text or bytes, and otherwise as JSON. */
  body: unknown;
}

/** Gives a reply, `'handled'` to take over the socket, or nothing to have each call echo its first parameter. */
export type Script = (received: Received, count: number) => Reply | 'handled' | undefined;

export const echo = ({ id, params }: Call) => ({ jsonrpc: '2.0', id, result: params[0] });
export const error = (id: number | null, message: string, code = -32000) => ({
  jsonrpc: '2.0',
  id,
  error: { code, message },
});

/** A server for one test. It tells its chain id by itself unless `chainId` is null; the script gets the rest. */
export async function scriptedServer(script: Script = () => undefined, chainId: number | null = 1) {
  const state = { received: [] as Received[], chainId, script };
  const server = createServer(async (request, response) => {
    const json = JSON.parse(Buffer.concat(await request.toArray()).toString());
    const calls: Call[] = [json].flat();
    if (json.method === 'eth_chainId' && state.chainId !== null) {
      return void response.end(JSON.stringify({ id: json.id, result: `0x${state.chainId.toString(16)}` }));
    }
    const received = { calls, batched: Array.isArray(json), request, response, at: performance.now() };
    const reply = state.script(received, state.received.push(received));
    if (reply === 'handled') return;
    const {
      status = 200,
      headers,
      body,
    } = reply ?? { body: received.batched ? calls.map(echo) : echo(json) };
    response
      .writeHead(status, headers)
      .end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(state, { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
}

/** A client that closes with the test. */
export async function connect(urls: string | string[], options: Partial<RpcOptions> = {}) {
  const rpc = await RpcClient.connect({ urls: [urls].flat(), logger: memoryLogger(), ...options });
  onTestFinished(() => rpc.close());
  return rpc;
}

export const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);
export const ask = (rpc: RpcClient, value: unknown = 'hello') =>
  rpc.call('echo', [value], (result) => result);
export const askMany = (rpc: RpcClient, count: number) =>
  rpc.all(
    numbers(count).map((value) => ({ method: 'echo', params: [value], parse: (result: unknown) => result })),
  );
