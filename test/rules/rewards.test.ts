import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withRate } from '../../src/rules/commission.js';
import { bonusBpsOf } from '../../src/rules/lock-up.js';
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

const workDays = (days: number[], tallies: ReturnType<typeof tally>[]) =>
  days.map((day) => ({
    day,
    tallies: tallies.filter((row) => row.day === day),
    duties: [],
    bonuses: new Map(),
  }));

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
    const split = splitDay(workDays([1], tallies)[0], policyOf(changes));
    expect(Object.fromEntries(split.shares.map(({ node, amount }) => [node, amount]))).toEqual(shares);
    expect(split.undistributed).toBe(undistributed);
  });
});

test('under any policy, the shares and the undistributed part make up the pool', () => {
  const count = fc.oneof(fc.nat(5), fc.nat(2 ** 31 - 1));
  const wei = fc.oneof(fc.bigInt(0n, 50n), fc.bigInt(0n, 2n ** 256n));
  const policies = fc.record({
    dailyPool: wei,
    split: fc.constantFrom('EVEN' as const, 'PROPORTIONAL' as const, 'DUTIES' as const),
    minDutyRateBps: fc.nat(10_000),
    lockUpBonuses: fc.constant([]),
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
  const standings = fc.array(fc.record({ done: count, missed: count, bps: count }), { maxLength: 7 });
  const property = fc.property(policies, tallies, standings, (policy, rows, nodes) => {
    const duties = nodes.map(({ done, missed }, node) => ({ node, due: done + missed, done, missed }));
    const bonuses = new Map(nodes.map(({ bps }, node) => [node, bps]));
    const window = splitWindow(
      workDays([1, 2, 3, 4], rows).map((day) => ({ ...day, duties, bonuses })),
      policy,
    );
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
  [{ minDutyRateBps: 10_001 }, /minDutyRate is a percentage/],
  [{ lockUpBonuses: [{ days: 1, bps: -1 }] }, /lock-up bonus/],
  [{ minSubmitted: -1 }, /minSubmitted is negative/],
  [{ split: 'PROPORTIONAL', submittedWeight: 0 }, /weights are all zero/],
])('a policy with %o is refused', (changes, message) => {
  expect(() => checkPolicy(policyOf(changes))).toThrow(message);
});

describe("a node's earnings", () => {
  const days = [1, 2, 3];
  const tallies = days.map((day) => tally(1, 1, 1, day));
  const earnings = splitWindow(workDays(days, tallies), policyOf({ dailyPool: 999n })).nodes[0]!;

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

describe('duties', () => {
  // Node 3 has only an undecided duty, and node 4 did its duty with a submission on the next day.
  const day = {
    ...workDays([1], [tally(1, 9, 0), tally(2, 3, 0), tally(3, 1, 0)])[0],
    duties: [
      { node: 1, due: 11, done: 9, missed: 1 },
      { node: 2, due: 10, done: 3, missed: 7 },
      { node: 3, due: 1, done: 0, missed: 0 },
      { node: 4, due: 8, done: 8, missed: 0 },
    ],
  };

  test.each<[Partial<Policy>, Record<number, bigint>]>([
    [{ split: 'DUTIES' }, { 1: 45n, 2: 15n, 3: 0n, 4: 40n }],
    [{ minDutyRateBps: 9000 }, { 1: 50n, 3: 50n }],
    [{ minDutyRateBps: 9001 }, { 3: 100n }],
  ])('share a pool under %o', (changes, shares) => {
    const split = splitDay(day, policyOf(changes));
    expect(Object.fromEntries(split.shares.map(({ node, amount }) => [node, amount]))).toEqual(shares);
  });
});

test.each([
  ['the best bonus that its length reaches', {}, 0, 500],
  ['none if it is too short', { lockUpDays: 29 }, 0, 0],
  ['it on its last day', {}, 90 * 86_400 + 9, 500],
  ['none once it has ended', {}, 90 * 86_400 + 10, 0],
  ['none for any day if the node left early', { leftAt: 90 * 86_400 + 9 }, 0, 0],
  ['it if the node left after its end', { leftAt: 90 * 86_400 + 10 }, 0, 500],
])('a lock-up earns %s', (_, changes, dayStartedAt, bps) => {
  const bonuses = [
    { days: 365, bps: 2000 },
    { days: 90, bps: 500 },
    { days: 30, bps: 100 },
  ];
  expect(bonusBpsOf({ lockUpDays: 90, joinedAt: 10, leftAt: null, ...changes }, dayStartedAt, bonuses)).toBe(
    bps,
  );
});
