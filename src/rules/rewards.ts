import { UserError } from '../support/errors.js';
import { groupBy } from '../support/group.js';
import { type Counts, type Tally, totalOf } from './activity.js';
import { bpsOn, commissionOf, type Rate } from './commission.js';
import type { DayWindow } from './window.js';

/** How each day's pool is shared out. Amounts are in wei. */
export interface Policy {
  readonly dailyPool: bigint;
  readonly split: 'EVEN' | 'PROPORTIONAL';
  readonly submittedWeight: number;
  readonly completedWeight: number;
  readonly minSubmitted: number;
  readonly dailyCap: bigint | null;
  readonly excludedNodes: readonly number[];
}

export const DEFAULT_POLICY = {
  split: 'EVEN',
  submittedWeight: 1,
  completedWeight: 0,
  minSubmitted: 0,
  dailyCap: null,
  excludedNodes: [],
} as const satisfies Omit<Policy, 'dailyPool'>;

/** `pool` is always `distributed` plus `undistributed`. */
export interface Pool {
  readonly pool: bigint;
  readonly distributed: bigint;
  readonly undistributed: bigint;
}

export interface Share {
  readonly node: number;
  readonly amount: bigint;
}

export interface DaySplit extends Pool {
  readonly day: number;
  /** By node: those that the policy lets take part. */
  readonly shares: readonly Share[];
}

export interface Earnings extends Share {
  readonly daysActive: number;
  /** Its share of each day that it took part in. */
  readonly days: readonly { readonly day: number; readonly amount: bigint }[];
}

export interface WindowSplit extends Pool {
  readonly days: readonly DaySplit[];
  /** By node: every one that was active, whether or not it took part. */
  readonly nodes: readonly Earnings[];
}

export function checkPolicy(policy: Policy): void {
  const amounts = ['dailyPool', 'dailyCap', 'submittedWeight', 'completedWeight', 'minSubmitted'] as const;
  const negative = amounts.find((name) => (policy[name] ?? 0) < 0);
  if (negative) throw new UserError(`The policy's ${negative} is negative: give 0 or more.`);
  if (policy.submittedWeight === 0 && policy.completedWeight === 0) {
    throw new UserError(
      'The weights are all zero, so no work would count: give the submitted or the completed weight a value above 0.',
    );
  }
}

export function sumOfWei(amounts: readonly bigint[]): bigint {
  return amounts.reduce((total, amount) => total + amount, 0n);
}

function poolOf(pool: bigint, shares: readonly Share[]): Pool {
  const distributed = sumOfWei(shares.map(({ amount }) => amount));
  return { pool, distributed, undistributed: pool - distributed };
}

/** A submission with no node earns nothing. */
function byNode(tallies: readonly Tally[]): [node: number, tallies: Tally[]][] {
  return [...groupBy(tallies, ({ node }) => node)]
    .filter((group): group is [number, Tally[]] => group[0] !== null)
    .sort(([a], [b]) => a - b);
}

function weightOf({ submitted, completed }: Counts, policy: Policy): bigint {
  if (policy.split === 'EVEN') return 1n;
  return (
    BigInt(submitted) * BigInt(policy.submittedWeight) + BigInt(completed) * BigInt(policy.completedWeight)
  );
}

/** Shares are rounded down. What that leaves, and what a cap cuts off, goes to no one. */
export function splitDay(day: number, tallies: readonly Tally[], policy: Policy): DaySplit {
  const takers = byNode(tallies)
    .map(([node, rows]) => ({ node, work: totalOf(rows) }))
    .filter(
      ({ node, work }) => work.submitted >= policy.minSubmitted && !policy.excludedNodes.includes(node),
    );
  const totalWeight = sumOfWei(takers.map(({ work }) => weightOf(work, policy)));
  const cap = policy.dailyCap ?? policy.dailyPool;
  const shares = takers.map(({ node, work }) => {
    const amount = totalWeight === 0n ? 0n : (policy.dailyPool * weightOf(work, policy)) / totalWeight;
    return { node, amount: amount < cap ? amount : cap };
  });
  return { day, shares, ...poolOf(policy.dailyPool, shares) };
}

/** Each of `days` has a pool, also one on which nobody worked. The tallies must be of those days. */
export function splitWindow(days: readonly number[], tallies: readonly Tally[], policy: Policy): WindowSplit {
  const talliesByDay = groupBy(tallies, ({ day }) => day);
  const splits = days.map((day) => splitDay(day, talliesByDay.get(day) ?? [], policy));
  const shares = groupBy(
    splits.flatMap(({ day, shares }) => shares.map((share) => ({ day, ...share }))),
    ({ node }) => node,
  );
  const nodes = byNode(tallies).map(([node, rows]) => {
    const earned = shares.get(node) ?? [];
    const amount = sumOfWei(earned.map((share) => share.amount));
    return { node, amount, daysActive: new Set(rows.map(({ day }) => day)).size, days: earned };
  });
  return { days: splits, nodes, ...poolOf(policy.dailyPool * BigInt(days.length), nodes) };
}

/** The nodes that took part in some day. Only these are listed and paid. */
export function earnersOf({ nodes }: WindowSplit): Earnings[] {
  return nodes.filter(({ days }) => days.length > 0);
}

/** The operator's part of the earnings, at each day's rate. */
export function commissionOn({ days }: Earnings, schedule: readonly Rate[]): bigint {
  return sumOfWei(days.map(({ day, amount }) => commissionOf(amount, bpsOn(schedule, day))));
}

/** The part of the earnings from days that none of `paid` covers. */
export function outstandingOf({ days }: Earnings, paid: readonly DayWindow[]): bigint {
  const unpaid = days.filter(({ day }) => !paid.some(({ fromDay, toDay }) => fromDay <= day && day <= toDay));
  return sumOfWei(unpaid.map(({ amount }) => amount));
}
