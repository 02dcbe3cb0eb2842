import { UserError } from '../support/errors.js';
import { groupBy } from '../support/group.js';
import { type Counts, type Tally, totalOf } from './activity.js';
import { bpsOn, commissionOf, type Rate, WHOLE_BPS } from './commission.js';
import type { DutyCounts } from './duties.js';
import { type LockUpBonus, withBonus } from './lock-up.js';
import { compareNodeIds, type NodeId } from './node-id.js';
import type { DayWindow } from './window.js';

/** How each day's pool is shared out. Amounts are in the token's smallest unit. */
export interface Policy {
  readonly dailyPool: bigint;
  readonly split: 'EVEN' | 'PROPORTIONAL' | 'DUTIES';
  readonly submittedWeight: number;
  readonly completedWeight: number;
  readonly minSubmitted: number;
  /** Of the day's duties whose outcome is known. */
  readonly minDutyRateBps: number;
  readonly lockUpBonuses: readonly LockUpBonus[];
  readonly dailyCap: bigint | null;
  readonly excludedNodes: readonly NodeId[];
}

export const DEFAULT_POLICY = {
  split: 'EVEN',
  submittedWeight: 1,
  completedWeight: 0,
  minSubmitted: 0,
  minDutyRateBps: 0,
  lockUpBonuses: [],
  dailyCap: null,
  excludedNodes: [],
} as const satisfies Omit<Policy, 'dailyPool'>;

export interface NodeDuties extends DutyCounts {
  readonly node: NodeId;
}

/** What the nodes did on a closed day. */
export interface WorkDay {
  readonly day: number;
  readonly tallies: readonly Tally[];
  readonly duties: readonly NodeDuties[];
  /** What each node's lock-up earns on this day, in basis points. */
  readonly bonuses: ReadonlyMap<NodeId, number>;
}

/** `pool` is always `distributed` plus `undistributed`. */
export interface Pool {
  readonly pool: bigint;
  readonly distributed: bigint;
  readonly undistributed: bigint;
}

export interface Share {
  readonly node: NodeId;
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

export function usesDuties({ split, minDutyRateBps }: Policy): boolean {
  return split === 'DUTIES' || minDutyRateBps > 0;
}

export function checkPolicy(policy: Policy): void {
  const amounts = ['dailyPool', 'dailyCap', 'submittedWeight', 'completedWeight', 'minSubmitted'] as const;
  const negative = amounts.find((name) => (policy[name] ?? 0) < 0);
  if (negative) throw new UserError(`The policy's ${negative} is negative: give 0 or more.`);
  if (!(policy.minDutyRateBps >= 0 && policy.minDutyRateBps <= WHOLE_BPS))
    throw new UserError("The policy's minDutyRate is a percentage: give 0 to 100.");
  if (policy.lockUpBonuses.some(({ days, bps }) => days < 1 || bps < 0))
    throw new UserError('A lock-up bonus needs at least 1 day, and basis points that are not negative.');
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

/** One node's work on one day. */
type Work = Counts & Omit<NodeDuties, 'due'>;

/** In order of node. A submission with no node earns nothing. */
function activeOn({ tallies, duties }: WorkDay, { split }: Policy): Work[] {
  const submissions = groupBy(tallies, ({ node }) => node);
  const ownDuties = new Map(duties.map((counts) => [counts.node, counts]));
  // A duty counts on its own day, although the submission that fulfils it may come on the next.
  const dutiful = split === 'DUTIES' ? duties.filter(({ done }) => done > 0).map(({ node }) => node) : [];
  return [...new Set([...submissions.keys(), ...dutiful])]
    .filter((node) => node !== null)
    .sort(compareNodeIds)
    .map((node) => {
      const { done = 0, missed = 0 } = ownDuties.get(node) ?? {};
      return { node, done, missed, ...totalOf(submissions.get(node) ?? []) };
    });
}

function takesPart({ node, submitted, done, missed }: Work, policy: Policy): boolean {
  return (
    submitted >= policy.minSubmitted &&
    done * WHOLE_BPS >= (done + missed) * policy.minDutyRateBps &&
    !policy.excludedNodes.includes(node)
  );
}

function weightOf({ submitted, completed, done }: Work, policy: Policy): bigint {
  if (policy.split === 'EVEN') return 1n;
  if (policy.split === 'DUTIES') return BigInt(done);
  return (
    BigInt(submitted) * BigInt(policy.submittedWeight) + BigInt(completed) * BigInt(policy.completedWeight)
  );
}

/** Shares are rounded down. What that leaves, and what a cap cuts off, goes to no one. */
function shareOut({ day, bonuses }: WorkDay, active: readonly Work[], policy: Policy): DaySplit {
  const takers = active
    .filter((work) => takesPart(work, policy))
    .map((work) => ({
      node: work.node,
      weight: withBonus(weightOf(work, policy), bonuses.get(work.node) ?? 0),
    }));
  const totalWeight = sumOfWei(takers.map(({ weight }) => weight));
  const cap = policy.dailyCap ?? policy.dailyPool;
  const shares = takers.map(({ node, weight }) => {
    const amount = totalWeight === 0n ? 0n : (policy.dailyPool * weight) / totalWeight;
    return { node, amount: amount < cap ? amount : cap };
  });
  return { day, shares, ...poolOf(policy.dailyPool, shares) };
}

export function splitDay(day: WorkDay, policy: Policy): DaySplit {
  return shareOut(day, activeOn(day, policy), policy);
}

/** Each day has a pool, also one on which nobody worked. */
export function splitWindow(days: readonly WorkDay[], policy: Policy): WindowSplit {
  const worked = days.map((day) => ({ day, active: activeOn(day, policy) }));
  const splits = worked.map(({ day, active }) => shareOut(day, active, policy));
  const shares = groupBy(
    splits.flatMap(({ day, shares }) => shares.map((share) => ({ day, ...share }))),
    ({ node }) => node,
  );
  const nodes = [
    ...groupBy(
      worked.flatMap(({ active }) => active),
      ({ node }) => node,
    ),
  ]
    .sort(([a], [b]) => compareNodeIds(a, b))
    .map(([node, activeDays]) => {
      const earned = shares.get(node) ?? [];
      const amount = sumOfWei(earned.map((share) => share.amount));
      return { node, amount, daysActive: activeDays.length, days: earned };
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
