import { SECONDS_IN_DAY, utcDayOf } from './calendar.js';
import { WHOLE_BPS } from './commission.js';

/** What a node has promised, and what it has done. Times are Unix seconds. */
export interface Commitment {
  readonly lockUpDays: number | null;
  readonly joinedAt: number | null;
  readonly leftAt: number | null;
}

/** A lock-up of at least `days` raises a node's weight by `bps`. */
export interface LockUpBonus {
  readonly days: number;
  readonly bps: number;
}

export function lockUpEndOf({ lockUpDays, joinedAt }: Commitment): number | null {
  return lockUpDays === null || joinedAt === null ? null : joinedAt + lockUpDays * SECONDS_IN_DAY;
}

/** The best bonus that a lock-up earns on a day that starts before it ends. A node that left early earns none at all. */
export function bonusBpsOf(
  commitment: Commitment,
  dayStartedAt: number,
  bonuses: readonly LockUpBonus[],
): number {
  const endsAt = lockUpEndOf(commitment);
  if (endsAt === null || dayStartedAt >= endsAt || (commitment.leftAt ?? Infinity) < endsAt) return 0;
  const earned = bonuses.filter(({ days }) => days <= (commitment.lockUpDays ?? 0));
  return Math.max(0, ...earned.map(({ bps }) => bps));
}

/** In basis points of the weight, so that nothing is rounded. */
export function withBonus(weight: bigint, bps: number): bigint {
  return weight * BigInt(WHOLE_BPS + bps);
}

/** The start of the first UTC day that a node may name for its shutdown at this time. */
export function soonestShutdown(now: number, lockUpDays: number | null): number {
  return (utcDayOf(now) + (lockUpDays ?? 0)) * SECONDS_IN_DAY;
}
