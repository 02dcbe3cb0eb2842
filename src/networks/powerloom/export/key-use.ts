import { daysOf, type Tally } from '../../../rules/activity.js';
import { groupBy } from '../../../support/group.js';

/** Keys that overlap for no more days than this are taken to have been handed over. */
const HANDOVER_DAYS = 5;

export interface KeyUse {
  readonly pattern: 'single' | 'rotation' | 'concurrent';
  /** The days on which two or more keys were active. */
  readonly overlapDays: number[];
  /** For each key, the days on which no other was active. A node's only key has none. */
  readonly aloneDays: number[][];
}

/** How one node used its keys, from the tallies of each. */
export function keyUseOf(keys: readonly (readonly Tally[])[]): KeyUse {
  if (keys.length < 2) return { pattern: 'single', overlapDays: [], aloneDays: [] };
  const byDay = groupBy(keys.flat(), ({ day }) => day);
  const isShared = (day: number): boolean => (byDay.get(day)?.length ?? 0) > 1;
  const overlapDays = daysOf(keys.flat()).filter(isShared);
  return {
    pattern: overlapDays.length > HANDOVER_DAYS ? 'concurrent' : 'rotation',
    overlapDays,
    aloneDays: keys.map((tallies) => daysOf(tallies).filter((day) => !isShared(day))),
  };
}
