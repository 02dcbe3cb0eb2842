import { describe, expect, it } from 'vitest';
import { UNSCANNED_BLOCKS } from '../../src/chain/ranges/sizer.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import type { Call } from '../../src/simulator/rpc/json-rpc.js';
import { CONDUIT, FLAKY } from '../support/faulty-endpoint.js';
import { WORDINGS } from '../support/refusals.js';
import {
  address,
  busyChain,
  chainWith,
  isRangeQuery,
  open,
  QUERY,
  resultOf,
  submit,
  told,
  total,
  truth,
} from './simulated.js';

describe('ranges', () => {
  it('widen over empty blocks, settle on dense ones, and cost about one call for each sender', async () => {
    const simulated = new SimulatedChain();
    simulated.skip(3_500_000);
    busyChain(8_000, simulated);
    const { read, endpoint } = await open(simulated);
    const ranges = await read();

    expect(told(ranges)).toEqual(truth(simulated));
    expect(ranges.filter(({ logs }) => logs.length === 0).length).toBeLessThan(25);
    expect(ranges.filter(({ logs }) => logs.length > 0).length).toBeLessThan(8);
    expect(endpoint.stats.calls.eth_getTransactionByHash).toBe(8_000);
    expect(total(endpoint.stats.calls)).toBeLessThan(8_000 + 420);
  });

  it.each([
    { blocks: 'one block in eight', every: 8, isWide: false },
    { blocks: 'every block', every: 1, isWide: true },
  ])('heed a crowded bloom only among quiet blocks: $blocks', async ({ every, isWide }) => {
    const simulated = chainWith([], 400_000);
    let widest = 0;
    function intercept(call: Call) {
      const [first] = call.params;
      if (isRangeQuery(call)) widest = Math.max(widest, first.toBlock - first.fromBlock);
      if (call.method !== 'eth_getBlockByNumber' || first % every !== 0) return undefined;
      return { result: { ...resultOf(simulated, call), logsBloom: `0x${'ff'.repeat(256)}` } };
    }
    expect(told(await (await open(simulated, { intercept })).read())).toEqual(truth(simulated));
    expect(widest >= UNSCANNED_BLOCKS).toBe(isWide);
  });

  it('grow to some thousands of logs', async () => {
    const simulated = busyChain(6_000);
    const { chain } = await open(simulated);
    const span = { from: 1, to: simulated.head, head: simulated.head };
    const sizes: number[] = [];
    for await (const { logs } of chain.ranges({ ...QUERY, needs: () => ({}) }, span)) sizes.push(logs.length);
    expect(sizes.slice(0, 3).map((size) => Math.round(size / 100) * 100)).toEqual([1_200, 3_000, 3_000]);
  });

  it('take two round trips for a new block or two', async () => {
    const simulated = busyChain(10);
    const { read, endpoint } = await open(simulated);
    const from = simulated.mine([submit(1)]);
    simulated.mine([{ ...submit(2) }, { ...submit(3), sameTransaction: true }]);
    expect(told(await read({ from }))).toEqual(truth(simulated, from));
    // The logs; then, side by side, the senders, the headers, the last block's logs and, since no reply has been
    // longer yet, the check for a cap.
    expect(endpoint.stats.requests - 1).toBe(5);
    expect(endpoint.stats.calls.eth_getTransactionByHash).toBe(2);
  });

  it('keep to the size that the user set', async () => {
    const simulated = busyChain(100);
    const ranges = await (await open(simulated, {}, { chunkBlocks: 37 })).read();
    expect(Math.max(...ranges.map(({ from, to }) => to.number - from + 1))).toBe(37);
    expect(told(ranges)).toEqual(truth(simulated));
  });

  it('fetch only so far ahead, and stop with their consumer', async () => {
    const simulated = busyChain(2_000);
    const { chain, rpc, read } = await open(simulated, {}, { chunkBlocks: 10 });
    const ranges = chain.ranges(QUERY, { from: 1, to: simulated.head, head: simulated.head });
    await ranges.next();
    // Other work gives the first generator every chance to run on.
    await read({ to: 1_000 });
    expect(rpc.stats().calls.eth_getTransactionByHash).toBeLessThanOrEqual(200 + 33 * 2);
    await ranges.next();
    await ranges.return(undefined);
    const before = total(rpc.stats().calls);
    for (let call = 0; call < 5; call++) await chain.head();
    expect(total(rpc.stats().calls)).toBe(before + 5);
  });

  it('reject with the reason of an abort', async () => {
    const simulated = busyChain(10);
    const { chain, endpoint } = await open(simulated, {}, { timeoutMs: 600_000 });
    endpoint.set({ hang: 1 });
    const stop = new AbortController();
    const first = chain.ranges(QUERY, { from: 1, to: 50, head: 50, signal: stop.signal }).next();
    await expect.poll(() => endpoint.stats.struck.hang, { timeout: 60_000 }).toBe(1);
    stop.abort(new Error('stop'));
    await expect(first).rejects.toThrow('stop');
  });

  it('shrink until huge logs fit in a reply', async () => {
    const simulated = new SimulatedChain();
    for (let epoch = 0; epoch < 100; epoch++)
      simulated.mine([{ ...submit(epoch), cid: 'x'.repeat(100_000) }]);
    const { read, rpc } = await open(simulated);
    expect(told(await read())).toEqual(truth(simulated));
    expect(rpc.stats().errors.size).toBeGreaterThan(0);
  });
});

describe('ranges on a limited endpoint', () => {
  const simulated = busyChain(600);

  it.each(Object.keys(WORDINGS) as (keyof typeof WORDINGS)[])(
    'are whole, in the words of %s',
    async (wording) => {
      const { read, endpoint } = await open(simulated, {
        wording,
        maxRange: 700,
        maxResults: 200,
        maxBatch: 9,
      });
      expect(told(await read())).toEqual(truth(simulated));
      expect(Object.keys(endpoint.stats.struck).sort()).toEqual(['maxBatch', 'maxRange', 'maxResults']);
    },
  );

  it('are not refused again once the limits are remembered', async () => {
    const { read, rpc, endpoint } = await open(simulated, {
      ...CONDUIT,
      maxRange: 700,
      maxResults: 300,
      maxBatch: 20,
    });
    await read();
    expect(rpc.limits()).toEqual({ [endpoint.url]: { rangeBlocks: 700, rangeLogs: 300, batchCalls: 20 } });
    const { maxRange, maxBatch } = endpoint.stats.struck;
    await (await open(simulated, {}, { urls: [endpoint.url], limits: rpc.limits() })).read({ to: 1000 });
    expect(endpoint.stats.struck).toMatchObject({ maxRange, maxBatch });
  });

  it('shrink where a heavy query looks like an outage', async () => {
    const intercept = (call: Call) =>
      isRangeQuery(call) && resultOf(simulated, call).length > 700
        ? { status: 502, code: 1, message: 'oops' }
        : undefined;
    const { read } = await open(simulated, { intercept, maxBatch: 0 });
    expect(told(await read({ to: 1500 }))).toEqual(truth(simulated, 1, 1500));
  });

  it('shrink where replies are capped in silence, even inside a block', async () => {
    const crowded = new SimulatedChain();
    for (let block = 0; block < 4; block++) crowded.mine([submit(1), submit(2), submit(3)]);
    const intercept = (call: Call) =>
      isRangeQuery(call) ? { result: resultOf(crowded, call).slice(0, 10) } : undefined;
    expect(told(await (await open(crowded, { intercept })).read())).toEqual(truth(crowded));
  });

  it.each([1, 2, 3])('are whole through every fault at once, seed %i', async (seed) => {
    const faults = {
      ...FLAKY,
      ...CONDUIT,
      maxRange: 300,
      maxBatch: 30,
      lag: { blocks: 400, chance: 0.3, per: 'call' },
    } as const;
    expect(told(await (await open(simulated, faults, { seed })).read())).toEqual(truth(simulated));
  });
});

describe('a bad log list', () => {
  const simulated = busyChain(20);
  const spoilers = {
    null: () => null,
    'a null log': (logs) => [...logs, null],
    'a log outside the range': (logs) => [...logs, { ...logs[0], blockNumber: '0x9999' }],
    'a log of another contract': (logs) => [...logs, { ...logs[0], logIndex: '0x9', address: address(9) }],
    'two logs with one index': (logs) => [...logs, { ...logs[0], data: '0x00' }],
    'two hashes for one block': (logs) => [
      ...logs,
      { ...logs[0], logIndex: '0x9', blockHash: logs.at(-1).blockHash },
    ],
    'a pending log': (logs) => [...logs, { ...logs[0], blockHash: null }],
    'an index past 31 bits': (logs) => [...logs, { ...logs[0], logIndex: '0xffffffff' }],
    'data that is not hex': (logs) => [{ ...logs[0], data: '0xzz' }, ...logs.slice(1)],
  };

  it.each(Object.entries(spoilers))('is asked for again: %s', async (_, spoil) => {
    let queries = 0;
    const intercept = (call: Call) =>
      isRangeQuery(call) && ++queries === 1 ? { result: spoil(resultOf(simulated, call)) } : undefined;
    const { read, rpc } = await open(simulated, { intercept });
    expect(told(await read())).toEqual(truth(simulated));
    expect(rpc.stats().errors).toEqual({ invalid: 1 });
  });

  it('is fixed if it is only shuffled, doubled, in upper case or has removed logs', async () => {
    function intercept(call: Call) {
      if (!isRangeQuery(call)) return undefined;
      const logs = resultOf(simulated, call);
      const upper = logs.map((log) => ({ ...log, blockHash: `0x${log.blockHash.slice(2).toUpperCase()}` }));
      return { result: [{ ...logs[0], logIndex: '0x9', removed: true }, ...upper.toReversed(), logs.at(-1)] };
    }
    const { read, rpc } = await open(simulated, { intercept });
    expect(told(await read())).toEqual(truth(simulated));
    expect(rpc.stats().errors).toEqual({});
  });
});

describe('senders', () => {
  const simulated = busyChain(20);

  it('come from the block where the index of transactions is gone', async () => {
    const { read, endpoint } = await open(simulated, { nullTransaction: 1 });
    expect(told(await read())).toEqual(truth(simulated));
    expect(endpoint.stats.calls.eth_getBlockByHash).toBe(20);
  });

  it('never come from a transaction in another block', async () => {
    const intercept = (call: Call) =>
      call.method === 'eth_getTransactionByHash'
        ? { result: { ...resultOf(simulated, call), blockHash: simulated.hashOf(0), from: address(99) } }
        : undefined;
    expect(told(await (await open(simulated, { intercept })).read())).toEqual(truth(simulated));
  });
});
