import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withRate } from '../../src/rules/commission.js';
import {
  checkPolicy,
  commissionOn,
  DEFAULT_POLICY,
  earnersOf,
  outstandingOf,
  type Policy,
  splitDay,
  splitWindow,
  sumOfWei,
} from '../../src/rules/rewards.js';

const policyOf = (changes: Partial<Policy> = {}): Policy => ({
  ...DEFAULT_POLICY,
  dailyPool: 100n,
  ...changes,
});
const tally = (node: number | null, submitted: number, completed: number, day = 1) => ({
  day,
  signer: '0x',
  node,
  submitted,
  completed,
});

describe("a day's pool", () => {
  // Node 1 has two keys, node 3 only a completion, and one signer no node.
  const tallies = [tally(3, 0, 1), tally(1, 4, 4), tally(2, 3, 1), tally(null, 9, 9), tally(1, 2, 0)];

  test.each<[string, Partial<Policy>, Record<number, bigint>, bigint]>([
    ['evenly, rounded down', {}, { 1: 33n, 2: 33n, 3: 33n }, 1n],
    ['by batches', { split: 'PROPORTIONAL' }, { 1: 66n, 2: 33n, 3: 0n }, 1n],
    [
      'by weights',
      { split: 'PROPORTIONAL', submittedWeight: 2, completedWeight: 3 },
      { 1: 66n, 2: 25n, 3: 8n },
      1n,
    ],
    ['among those that reach the minimum', { minSubmitted: 3 }, { 1: 50n, 2: 50n }, 0n],
    ["with a node's keys counted together", { minSubmitted: 6 }, { 1: 100n }, 0n],
    [
      'with what a cap cuts off kept back',
      { split: 'PROPORTIONAL', dailyCap: 40n },
      { 1: 40n, 2: 33n, 3: 0n },
      27n,
    ],
    ['without the excluded', { excludedNodes: [1] }, { 2: 50n, 3: 50n }, 0n],
    ['to no one if no work has weight', { split: 'PROPORTIONAL', excludedNodes: [1, 2] }, { 3: 0n }, 100n],
    ['to no one under a cap of 0', { dailyCap: 0n }, { 1: 0n, 2: 0n, 3: 0n }, 100n],
  ])('is split %s', (_, changes, shares, undistributed) => {
    const split = splitDay(1, tallies, policyOf(changes));
    expect(Object.fromEntries(split.shares.map(({ node, amount }) => [node, amount]))).toEqual(shares);
    expect(split.undistributed).toBe(undistributed);
  });
});

test('under any policy, the shares and the undistributed part make up the pool', () => {
  const count = fc.oneof(fc.nat(5), fc.nat(2 ** 31 - 1));
  const wei = fc.oneof(fc.bigInt(0n, 50n), fc.bigInt(0n, 2n ** 256n));
  const policies = fc.record({
    dailyPool: wei,
    split: fc.constantFrom('EVEN' as const, 'PROPORTIONAL' as const),
    submittedWeight: count,
    completedWeight: count,
    minSubmitted: fc.nat(4),
    dailyCap: fc.option(wei, { freq: 2 }),
    excludedNodes: fc.array(fc.nat(6), { maxLength: 3 }),
  });
  const tallies = fc.array(
    fc.tuple(fc.option(fc.nat(6)), count, count, fc.integer({ min: 1, max: 4 })).map((row) => tally(...row)),
    { maxLength: 25, size: 'max' },
  );
  const property = fc.property(policies, tallies, (policy, rows) => {
    const window = splitWindow([1, 2, 3, 4], rows, policy);
    expect(window.pool).toBe(policy.dailyPool * 4n);
    expect(sumOfWei(earnersOf(window).map(({ amount }) => amount)) + window.undistributed).toBe(window.pool);
    expect(sumOfWei(window.days.map((day) => day.distributed))).toBe(window.distributed);
    for (const { shares, distributed, undistributed } of window.days) {
      expect(sumOfWei(shares.map(({ amount }) => amount))).toBe(distributed);
      expect(distributed + undistributed).toBe(policy.dailyPool);
      expect(undistributed).toBeGreaterThanOrEqual(0n);
      // With no cap, only rounding is left over: under a wei for each share.
      if (policy.dailyCap === null && distributed > 0n) expect(undistributed).toBeLessThan(shares.length);
      for (const { node, amount } of shares) {
        expect(amount).toBeLessThanOrEqual(policy.dailyCap ?? policy.dailyPool);
        expect(policy.excludedNodes).not.toContain(node);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each<[Partial<Policy>, RegExp]>([
  [{ dailyPool: -1n }, /dailyPool is negative/],
  [{ dailyCap: -1n }, /dailyCap is negative/],
  [{ completedWeight: -1 }, /completedWeight is negative/],
  [{ minSubmitted: -1 }, /minSubmitted is negative/],
  [{ split: 'PROPORTIONAL', submittedWeight: 0 }, /weights are all zero/],
])('a policy with %o is refused', (changes, message) => {
  expect(() => checkPolicy(policyOf(changes))).toThrow(message);
});

describe("a node's earnings", () => {
  const days = [1, 2, 3];
  const tallies = days.map((day) => tally(1, 1, 1, day));
  const earnings = splitWindow(days, tallies, policyOf({ dailyPool: 999n })).nodes[0]!;

  test("bear each day's commission, rounded down", () => {
    const schedule = [
      { fromDay: 2, bps: 500 },
      { fromDay: 3, bps: 10_000 },
    ];
    expect(commissionOn(earnings, schedule)).toBe(0n + 49n + 999n);
  });

  test('are outstanding for the days that no payout covers', () => {
    expect(outstandingOf(earnings, [{ fromDay: 2, toDay: 2 }])).toBe(1998n);
  });
});

test('a new commission replaces those planned after it, and a repeated one adds nothing', () => {
  const [first, planned] = [
    { fromDay: 2, bps: 100 },
    { fromDay: 9, bps: 900 },
  ];
  expect(withRate([first, planned], { fromDay: 5, bps: 500 })).toEqual([first, { fromDay: 5, bps: 500 }]);
  expect(withRate([first], { fromDay: 5, bps: 100 })).toEqual([first]);
});
