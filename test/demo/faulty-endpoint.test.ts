import { toQuantity } from 'ethers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ADDRESSES } from '../../src/networks/powerloom/demo/deployment.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { BAD_KEY, type Faults, FLAKY, startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { rpcClient } from '../support/json-rpc.js';

const { chain } = new Scenario({ days: 1 });
const facts = chain.history().filter(({ kind }) => kind !== 'placeSigner');
const range = (from: number, to: number) => ({ fromBlock: toQuantity(from), toBlock: toQuantity(to) });
const heads = (count: number) =>
  Array.from({ length: count }, (_, id) => ({ id, method: 'eth_blockNumber' }));

async function serve(faults: Faults, seed = 1) {
  const endpoint = await startFaultyEndpoint(chain, faults, seed);
  onTestFinished(endpoint.close);
  const post = (body: unknown) => fetch(endpoint.url, { method: 'POST', body: JSON.stringify(body) });
  const batch = async (count: number) =>
    (await (await post(heads(count))).json()) as { id: number; result: string }[];
  const rpc = rpcClient(endpoint.url);
  const logs = (from = 0, to = chain.head) => rpc<{ blockNumber: string }[]>('eth_getLogs', range(from, to));
  return { ...endpoint, rpc, post, batch, logs };
}

describe('limits', () => {
  it('serves up to the limit on blocks or logs, and refuses one more', async () => {
    const { logs, set, stats } = await serve({ wording: 'conduit', maxRange: 10 });
    await expect(logs(1, 10)).resolves.not.toEqual([]);
    await expect(logs(1, 11)).rejects.toThrow('block range greater than 10 max');
    set({ maxRange: undefined, maxResults: facts.length });
    await expect(logs()).resolves.toHaveLength(facts.length);
    set({ maxResults: facts.length - 1 });
    await expect(logs()).rejects.toThrow('logs count limit exceeded');
    expect(stats).toEqual({ requests: 4, calls: { eth_getLogs: 4 }, struck: { maxRange: 1, maxResults: 1 } });
  });

  it.each([
    ['geth', [{ id: 0, error: { code: -32600 } }]],
    ['proxyd', { id: null, error: { code: -32014 } }],
    ['drpc', [0, 1, 2].map((id) => ({ id, error: { code: 31 } }))],
  ] as const)('refuses a long batch as %s does', async (wording, reply) => {
    const { batch } = await serve({ wording, maxBatch: 2 });
    expect(await batch(2)).toMatchObject([
      { result: toQuantity(chain.head) },
      { result: toQuantity(chain.head) },
    ]);
    expect(await batch(3)).toMatchObject(reply);
  });

  it('answers only single calls when it takes no batches', async () => {
    const { batch, rpc } = await serve({ maxBatch: 0 });
    expect(await batch(1)).toMatchObject([{ error: { message: 'batch too large' } }]);
    expect(Number(await rpc('eth_blockNumber'))).toBe(chain.head);
  });

  it('lacks old state and the finalized tag', async () => {
    const { rpc } = await serve({ stateDepth: 8, finalityDepth: null });
    const code = (age: number) => rpc('eth_getCode', ADDRESSES.dataMarket, toQuantity(chain.head - age));
    await expect(code(8)).resolves.not.toBe('0x');
    await expect(code(9)).rejects.toThrow('missing trie node');
    await expect(rpc('eth_getBlockByNumber', 'finalized', false)).rejects.toThrow(
      'finalized block not found',
    );
  });
});

describe('a lagging node', () => {
  it('cuts a log range short, empties it or refuses it', async () => {
    const { logs, set } = await serve({ lag: { blocks: 30 } });
    expect(await logs()).toHaveLength(facts.filter(({ block }) => block <= chain.head - 30).length);
    expect(await logs(chain.head - 5)).toEqual([]);
    set({ lag: { blocks: 30, pastHead: 'empty' } });
    expect(await logs()).toEqual([]);
    set({ lag: { blocks: 30, pastHead: 'error' } });
    await expect(logs()).rejects.toThrow('invalid block range params');
  });

  it.each([
    ['request', 1],
    ['call', 2],
  ] as const)('drawn for each %s, gives a batch %i head(s)', async (per, count) => {
    const { batch } = await serve({ lag: { blocks: 30, chance: 0.5, per } });
    expect(new Set((await batch(40)).map(({ result }) => result)).size).toBe(count);
  });
});

describe('mishaps', () => {
  it('refuses with the status and headers of a rate limit, a gateway or a bad key', async () => {
    const { post, set } = await serve({ rateLimit: 1, retryAfter: 3 });
    const limited = await post(heads(1));
    expect([limited.status, limited.headers.get('retry-after')]).toEqual([429, '3']);
    set({ rateLimit: 0, badGateway: 1 });
    expect(await (await post(heads(1))).text()).toMatch(/^<html>/);
    set({ refuse: BAD_KEY });
    expect((await post(heads(1))).status).toBe(401);
  });

  it('cuts replies in both ways, and drops sockets', async () => {
    const { rpc, set } = await serve({ cutReply: 1 });
    await expect(rpc('eth_chainId')).rejects.toThrow(SyntaxError);
    await expect(rpc('eth_chainId')).rejects.toThrow('terminated');
    set({ dropSocket: 1 });
    await expect(rpc('eth_chainId')).rejects.toThrow('fetch failed');
  });

  it('hangs until it goes down, and comes up on the same port', async () => {
    const { rpc, stats, down, up, heal } = await serve({ hang: 1 });
    const hung = expect(rpc('eth_blockNumber')).rejects.toThrow('fetch failed');
    await vi.waitUntil(() => stats.struck.hang, 60_000);
    down();
    await hung;
    heal();
    up();
    expect(Number(await rpc('eth_blockNumber'))).toBe(chain.head);
  });

  it('shortens, doubles and shuffles batches', async () => {
    const inOrder = heads(20).map(({ id }) => id);
    const ids = async (faults: Faults) => (await (await serve(faults)).batch(20)).map(({ id }) => id);
    expect(await ids({ shortBatch: 1 })).toHaveLength(19);
    const spoiled = await ids({ doubleBatch: 1, shuffleBatch: 1 });
    expect(spoiled.length).toBeGreaterThan(20);
    expect([...new Set(spoiled)]).not.toEqual(inOrder);
    expect(new Set(spoiled)).toEqual(new Set(inOrder));
  });

  it('doubles and shuffles logs without losing one', async () => {
    const texts = async (faults: Faults) =>
      (await (await serve(faults)).logs()).map((log) => JSON.stringify(log));
    const clean = await texts({});
    const spoiled = await texts({ doubleLogs: 1, shuffleLogs: 1 });
    expect(spoiled.length).toBeGreaterThan(clean.length);
    expect([...new Set(spoiled)]).not.toEqual(clean);
    expect(new Set(spoiled)).toEqual(new Set(clean));
  });

  it('forgets a transaction, and lets a test answer in its place', async () => {
    const { rpc } = await serve({
      nullTransaction: 1,
      intercept: ({ method }) => (method === 'eth_blockNumber' ? { result: 'soon' } : undefined),
    });
    expect(await rpc('eth_getTransactionByHash', facts[0]!.transactionHash)).toBeNull();
    expect(await rpc('eth_blockNumber')).toBe('soon');
  });

  it('strikes alike for one seed, and otherwise for another', async () => {
    async function outcomes(seed: number) {
      const { batch } = await serve(FLAKY, seed);
      const replies: unknown[] = [];
      for (let turn = 0; turn < 40; turn++) replies.push(await batch(3).catch(() => 'failed'));
      return replies;
    }
    expect(await outcomes(1)).toEqual(await outcomes(1));
    expect(await outcomes(1)).not.toEqual(await outcomes(2));
  });
});
