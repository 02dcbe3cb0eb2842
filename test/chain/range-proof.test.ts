import { describe, expect, it } from 'vitest';
import type { LogRange } from '../../src/chain/types.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import type { Call } from '../../src/simulator/rpc/json-rpc.js';
import { busyChain, chainWith, open, QUERY, resultOf, submit, told, truth } from './simulated.js';

/**
 * The worst proxy: every header comes from a node that is up to date, so the witness proves nothing, while the first
 * `times` log queries that reach past `lagAt` go to one that stands there and cuts them short.
 */
function cutLogs(chain: SimulatedChain, lagAt: number, times: number) {
  const cuts = new Map<number, number>();
  return (call: Call) => {
    const filter = call.params[0] as { fromBlock?: string; toBlock?: string };
    const to = Number(filter?.toBlock);
    if (call.method !== 'eth_getLogs' || !(to > lagAt)) return undefined;
    cuts.set(to, (cuts.get(to) ?? 0) + 1);
    if (cuts.get(to)! > times) return undefined;
    return { result: resultOf(chain, call).filter((log) => Number(log.blockNumber) <= lagAt) };
  };
}

describe('a node that cuts a range short in silence', () => {
  it.each([
    ['soon after a log, far from the head', { logs: [100, 164], lagAt: 120, head: 5000 }],
    ['soon after a log in the range before', { logs: [990, 1030], lagAt: 1010, head: 5000 }],
    ['soon after the start', { logs: [60], lagAt: 30, head: 5000 }],
    ['long after a log, near the head', { logs: [100, 4500], lagAt: 4400, head: 5000 }],
    ['in the head block', { logs: [5000], lagAt: 4999, head: 5000 }],
  ])('is caught by headers, though it answers twice: %s', async (_, { logs, lagAt, head }) => {
    const simulated = chainWith(logs, head);
    const { read } = await open(
      simulated,
      { intercept: cutLogs(simulated, lagAt, 2) },
      { chunkBlocks: 1000 },
    );
    expect(told(await read())).toEqual(truth(simulated));
  });

  it('is caught by asking again, in a long silence far from the head', async () => {
    const simulated = chainWith([100, 1700], 5000);
    const { read } = await open(simulated, { intercept: cutLogs(simulated, 1600, 1) });
    expect(told(await read())).toEqual(truth(simulated));
  });

  it('is asked more often, once one has been seen so far behind', async () => {
    const simulated = chainWith([700, 1700], 5000);
    const { read, endpoint } = await open(simulated, { intercept: cutLogs(simulated, 600, 1) });
    await read({ to: 1000 });
    endpoint.set({ intercept: cutLogs(simulated, 1600, 6) });
    expect(told(await read({ from: 1001, to: 2000 }))).toEqual(truth(simulated, 1001, 2000));
  });

  it('is asked more often from the start, once one has told a head so far behind', async () => {
    const simulated = chainWith([1700], 5000);
    const { read, endpoint, chain } = await open(simulated);
    await chain.head();
    endpoint.set({ lag: { blocks: 3400 } });
    await chain.head();
    endpoint.set({ lag: undefined, intercept: cutLogs(simulated, 1600, 6) });
    expect(told(await read({ to: 2000 }))).toEqual(truth(simulated, 1, 2000));
  });

  it("is caught by the header of a range's last block, however long the silence", async () => {
    const simulated = chainWith([2000], 5000);
    const { read } = await open(simulated, { intercept: cutLogs(simulated, 1600, 2) });
    expect(told(await read({ to: 2000 }))).toEqual(truth(simulated, 1, 2000));
  });

  it('is caught by the witness, wherever it stands, if batches stay whole', async () => {
    const simulated = chainWith([500, 2500, 4500, 6500, 8500], 12_000);
    const { read, endpoint } = await open(
      simulated,
      { lag: { blocks: 11_900, chance: 0.3 } },
      { chunkBlocks: 500 },
    );
    expect(told(await read())).toEqual(truth(simulated));
    expect(endpoint.stats.struck.lag).toBeGreaterThan(0);
  });

  it.each(['cut', 'empty', 'error'] as const)('skips no block with batches off: %s', async (pastHead) => {
    const simulated = busyChain(40);
    const faults = { maxBatch: 0, lag: { blocks: 133, chance: 0.3, pastHead } };
    expect(told(await (await open(simulated, faults, { chunkBlocks: 20 })).read())).toEqual(truth(simulated));
  });
});

it("does not believe a node that leaves out a range's first logs", async () => {
  const simulated = chainWith([10, 20], 5000);
  let queries = 0;
  const intercept = (call: Call) =>
    call.method === 'eth_getLogs' && ++queries === 1
      ? { result: resultOf(simulated, call).slice(1) }
      : undefined;
  const { read } = await open(simulated, { intercept });
  expect(told(await read({ to: 100 }))).toEqual(truth(simulated, 1, 100));
});

describe('an endpoint that takes no block hash in a log query', () => {
  const isByHash = ({ method, params }: Call) =>
    method === 'eth_getLogs' && 'blockHash' in (params[0] as object);
  const UNKNOWN_FIELD = { status: 200, code: -32602, message: 'unknown field `blockHash`' };

  it.each([
    UNKNOWN_FIELD,
    { status: 400, code: -32602, message: 'a block range is required' },
    { status: 200, code: -32601, message: 'not supported' },
  ])('is asked by number from then on: $message', async (refusal) => {
    const simulated = busyChain(20);
    let refused = 0;
    const intercept = (call: Call) => (isByHash(call) ? (refused++, refusal) : undefined);
    const { read } = await open(simulated, { intercept });
    expect(told(await read({ to: 50 }))).toEqual(truth(simulated, 1, 50));
    refused = 0;
    expect(told(await read({ from: 51 }))).toEqual(truth(simulated, 51));
    expect(refused).toBe(0);
  });

  it('skips no block, though a lagging node also answers for the single block', async () => {
    const simulated = chainWith([10, 20], 30);
    const cut = cutLogs(simulated, 15, 3);
    const intercept = (call: Call) => (isByHash(call) ? UNKNOWN_FIELD : cut(call));
    expect(told(await (await open(simulated, { intercept })).read())).toEqual(truth(simulated));
  });

  it('gets past a block whose bloom filter matches by chance', async () => {
    const simulated = new SimulatedChain();
    simulated.mine([{ kind: 'complete', epoch: 1, sender: submit(0).sender }]);
    function intercept(call: Call) {
      if (isByHash(call)) return UNKNOWN_FIELD;
      if (call.method !== 'eth_getBlockByNumber') return undefined;
      return { result: { ...resultOf(simulated, call), logsBloom: `0x${'ff'.repeat(256)}` } };
    }
    expect(told(await (await open(simulated, { intercept })).read())).toEqual(truth(simulated));
  });
});

describe('a stretch with no logs', () => {
  it('costs no log query for blocks whose bloom rules the query out', async () => {
    const simulated = new SimulatedChain();
    for (let epoch = 0; epoch < 30; epoch++)
      simulated.mine([{ kind: 'complete', epoch, sender: submit(0).sender }]);
    const { read, endpoint } = await open(simulated);
    expect(told(await read())).toEqual(truth(simulated));
    expect(endpoint.stats.calls.eth_getLogs).toBe(1);
  });

  it('is checked by block hash where headers have no bloom', async () => {
    const simulated = chainWith([10], 20);
    const cut = cutLogs(simulated, 5, 2);
    function intercept(call: Call) {
      if (call.method !== 'eth_getBlockByNumber') return cut(call);
      return { result: { ...resultOf(simulated, call), logsBloom: undefined } };
    }
    expect(told(await (await open(simulated, { intercept })).read())).toEqual(truth(simulated));
  });
});

describe('a reorganisation', () => {
  function fork(chain: SimulatedChain, after: number) {
    const { head } = chain;
    chain.rewind(after);
    while (chain.tip < head) chain.mine(chain.tip % 3 === 0 ? [submit(chain.tip)] : []);
  }

  it.each([0, 6, 12])(
    'after block %i, between any two calls, never mixes branches in a range',
    async (after) => {
      const old = truth(busyChain(3), 2);
      const outcomes = await Promise.all(
        Array.from({ length: 16 }, async (_, strikeAt) => {
          const simulated = busyChain(3);
          let calls = 0;
          const intercept = () => void (calls++ === strikeAt + 1 && fork(simulated, after));
          const { read } = await open(simulated, { intercept });
          const got = told(await read({ from: 2 }));
          expect([old, truth(simulated, 2)]).toContainEqual(got);
          return got.hash === old.hash;
        }),
      );
      expect(outcomes).toContain(false);
    },
  );

  it('is not hidden by a node that still gives the old first header', async () => {
    const [stale, simulated] = [busyChain(4), busyChain(4)];
    fork(simulated, 2);
    let times = 0;
    const intercept = (call: Call) =>
      call.method === 'eth_getBlockByNumber' && call.params[0] === '0x5' && times++ === 0
        ? { result: resultOf(stale, call) }
        : undefined;
    expect(told(await (await open(simulated, { intercept })).read({ from: 5 }))).toEqual(truth(simulated, 5));
  });

  it('to a lower head ends the ranges early', async () => {
    const simulated = busyChain(20);
    const { chain } = await open(simulated, {}, { chunkBlocks: 30, persistent: true });
    simulated.rewind(70);
    const ranges: LogRange[] = [];
    for await (const range of chain.ranges(QUERY, { from: 1, to: 100, head: 100 })) ranges.push(range);
    expect(told(ranges)).toEqual(truth(simulated, 1, 60));
  });

  it('is not assumed of an endpoint that has a head but serves no old block', async () => {
    const simulated = busyChain(20);
    const intercept = ({ method, params }: Call) =>
      method === 'eth_getBlockByNumber' && params[0] !== 'latest' ? { result: null } : undefined;
    const { read } = await open(simulated, { intercept }, { patienceMs: 3_000 });
    await expect(read({ from: 5, to: 5 })).rejects.toThrow(
      /blocks 5 to 5 .*does not serve them|does not have block 5/,
    );
  });
});
