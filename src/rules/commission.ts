/** 100%, in basis points. */
export const WHOLE_BPS = 10_000;

/** A rate that holds from its day until the next rate's. A schedule lists them by day. */
export interface Rate {
  readonly fromDay: number;
  readonly bps: number;
}

/** 0 before the first rate. */
export function bpsOn(schedule: readonly Rate[], day: number): number {
  return schedule.findLast(({ fromDay }) => fromDay <= day)?.bps ?? 0;
}

export function nextRate(schedule: readonly Rate[], day: number): Rate | undefined {
  return schedule.find(({ fromDay }) => fromDay > day);
}

/** Rounded down. */
export function commissionOf(amount: bigint, bps: number): bigint {
  return (amount * BigInt(bps)) / BigInt(WHOLE_BPS);
}

/** The schedule with `rate` holding from its day on, in place of whatever was planned from then. */
export function withRate(schedule: readonly Rate[], rate: Rate): Rate[] {
  const before = schedule.filter(({ fromDay }) => fromDay < rate.fromDay);
  return bpsOn(before, rate.fromDay) === rate.bps ? before : [...before, rate];
}
