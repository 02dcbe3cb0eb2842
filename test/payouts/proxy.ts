import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { eventually } from '../support/cli.js';
import { rpcClient } from '../support/json-rpc.js';

export interface Call {
  method: string;
  params: unknown[];
}

type Answer = { result?: unknown; error?: { code: number; message: string } };

/** Answers in the node's place, or gives nothing to pass the call on. `DROP` cuts the connection. */
export type Meddler = (call: Call, forward: () => Promise<Answer>) => unknown;

export const DROP = Symbol('drop');
export const SEND = 'eth_sendRawTransaction';

export const refusal = (message: string) => ({ error: { code: -32000, message } });

/** Meddles with the nth call of a method, once. */
export function onCall(method: string, nth: number, meddle: Meddler): Meddler {
  let seen = 0;
  return (call, forward) => (call.method === method && ++seen === nth ? meddle(call, forward) : undefined);
}

/** anvil answers a send first, and mines it some time after. */
export function allMined(url: string) {
  return eventually(async () =>
    expect(await rpcClient(url)('txpool_status')).toMatchObject({ pending: '0x0' }),
  );
}

/**
 * Stands between loomdex and a node, and keeps every transaction that was handed to it. Like Nitro's sequencer, it
 * answers a send once that is mined, so how often loomdex sends does not depend on the machine's speed.
 */
export async function startProxy(upstream: string) {
  async function answer(call: Call & { id: number }) {
    if (call.method === SEND) proxy.sent.push(call.params[0] as string);
    const forward = async () => {
      const headers = { 'content-type': 'application/json' };
      const reply = await fetch(upstream, { method: 'POST', headers, body: JSON.stringify(call) });
      const body = (await reply.json()) as Answer;
      if (call.method === SEND) await allMined(upstream);
      return body;
    };
    const given = (await proxy.meddle?.(call, forward)) ?? (await forward());
    if (given === DROP) throw new Error('dropped');
    return { jsonrpc: '2.0', id: call.id, ...given };
  }
  const server = createServer(async (request, response) => {
    try {
      const body = (await json(request)) as Call & { id: number };
      response.end(
        JSON.stringify(await (Array.isArray(body) ? Promise.all(body.map(answer)) : answer(body))),
      );
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const proxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    sent: [] as string[],
    meddle: undefined as Meddler | undefined,
  };
  return proxy;
}

const PAST_STATE = /^eth_(call|getBalance|getTransactionCount)$/;

/** An ordinary endpoint: it serves no traces, and has the state of its head alone. */
export function withoutHistory(url: string): Meddler {
  return async ({ method, params }) => {
    if (method.startsWith('debug_')) return refusal(`the method ${method} does not exist`);
    const isPast =
      PAST_STATE.test(method) && Number(params[1]) < Number(await rpcClient(url)('eth_blockNumber'));
    return isPast ? refusal('missing trie node') : undefined;
  };
}
