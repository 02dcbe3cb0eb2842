import { describe, expect, it } from 'vitest';
import { MissedLogs } from '../../src/chain/ranges/polls.js';
import type { LogRange } from '../../src/chain/types.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { busyChain, chainWith, isRangeQuery, open, QUERY, submit, told, total, truth } from './simulated.js';

/** A day after these blocks comes a head, so that they are old. */
function aged(chain: SimulatedChain) {
  const to = chain.tip;
  chain.skip(3_000, { seconds: 86_400 });
  return { to };
}

describe('old blocks', () => {
  it.each([
    [10, 10_000],
    [2_000, 2_000_000],
    [10_000, 10_000_000],
  ])('take about one call for each %i that a query may span', async (maxRange, blocks) => {
    const simulated = chainWith([7, blocks / 2, blocks - 1], blocks);
    const span = aged(simulated);
    const { chain, read, endpoint } = await open(simulated, { maxRange, wording: 'conduit' });
    await chain.head();
    expect(told(await read(span))).toEqual(truth(simulated, 1, blocks));
    expect(total(endpoint.stats.calls)).toBeLessThan((1.2 * blocks) / maxRange);
  });

  it.each(['cut', 'empty', 'error'] as const)(
    'are not taken from a node that lacks them: %s',
    async (pastHead) => {
      const simulated = chainWith([500, 2500, 4500, 6500, 8500], 9_000);
      const span = aged(simulated);
      const { chain, read, endpoint } = await open(simulated, {
        maxRange: 500,
        maxBatch: 5,
        wording: 'conduit',
      });
      await chain.head();
      endpoint.set({ lag: { blocks: 11_900, chance: 0.3, pastHead } });
      expect(told(await read(span))).toEqual(truth(simulated, 1, span.to));
      expect(endpoint.stats.struck.lag).toBeGreaterThan(0);
    },
  );

  it('are estimated from samples, though the first are empty', async () => {
    const simulated = new SimulatedChain();
    simulated.skip(20_000);
    const span = aged(busyChain(2_400, simulated));
    const { chain, read, endpoint } = await open(simulated, {}, { chunkBlocks: 100 });
    await chain.head();
    const workload = await chain.workload([{ query: QUERY, from: 1, ...span }]);
    await read(span);
    expect(workload.callsAfter(0) / total(endpoint.stats.calls)).toBeCloseTo(1, 0.6);
    expect(workload.callsAfter(span.to)).toBe(0);
  });
});

describe('a poll', () => {
  async function polling() {
    const simulated = new SimulatedChain();
    const opened = await open(simulated);
    let from = 1;
    async function poll() {
      const { number: head } = await opened.chain.head();
      const ranges: LogRange[] = [];
      for await (const range of opened.chain.ranges(QUERY, { from, to: head, head, occasion: 'poll' }))
        ranges.push(range);
      from = head + 1;
      return ranges;
    }
    return { ...opened, simulated, poll };
  }

  it('takes three calls, however many blocks are new', async () => {
    const { simulated, poll, endpoint } = await polling();
    const ranges: LogRange[] = [];
    for (let polls = 0; polls < 10; polls++) {
      simulated.skip(144);
      ranges.push(...(await poll()));
    }
    expect(told(ranges)).toEqual(truth(simulated));
    expect(endpoint.stats.calls).toEqual({ eth_chainId: 1, eth_getBlockByNumber: 20, eth_getLogs: 10 });
  });

  it('finds the log that a lagging node left out of the two before', async () => {
    const { simulated, poll, endpoint } = await polling();
    simulated.skip(100);
    const block = simulated.mine([submit(1)]);
    endpoint.set({ intercept: (call) => (isRangeQuery(call) ? { result: [] } : undefined) });
    await poll();
    simulated.skip(100);
    await poll();
    endpoint.heal();
    simulated.skip(100);
    await expect(poll()).rejects.toEqual(new MissedLogs(block));
  });

  it('does not doubt a log that a lagging node leaves out later', async () => {
    const { simulated, poll, endpoint } = await polling();
    simulated.mine([submit(1)]);
    const first = await poll();
    endpoint.set({ intercept: (call) => (isRangeQuery(call) ? { result: [] } : undefined) });
    simulated.skip(5);
    expect(told([...first, ...(await poll())])).toEqual(truth(simulated));
  });
});
