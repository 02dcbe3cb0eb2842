import {
  type Counts,
  overallCompletionRate,
  type Spread,
  spreadOf,
  type Tally,
  totalOf,
  workByDay,
} from './activity.js';
import { round, roundScaled } from './rounding.js';

export interface ReliabilityFigures extends Counts, Spread {
  readonly activeDays: number;
  readonly totalDays: number;
  readonly uptime: number;
  readonly completionRate: number | null;
  readonly consistencyScore: number | null;
  readonly minSubmitted: number;
  readonly maxSubmitted: number;
}

/** From the rounded mean and deviation, as it was published. */
function consistencyOf({ meanSubmitted, deviationSubmitted }: Spread): number | null {
  if (deviationSubmitted === null || meanSubmitted === 0) return null;
  return roundScaled(Math.max(0, 100 - (deviationSubmitted / meanSubmitted) * 100), 2);
}

/** From one node's tallies, of which there must be one, and the number of days on which anyone was active. */
export function reliabilityOf(tallies: readonly Tally[], totalDays: number): ReliabilityFigures {
  const days = workByDay(tallies);
  const batches = days.map(({ submitted }) => submitted);
  const [total, spread] = [totalOf(days), spreadOf(days)];
  return {
    ...total,
    ...spread,
    activeDays: days.length,
    totalDays,
    uptime: round((days.length / totalDays) * 100, 2),
    completionRate: overallCompletionRate(total),
    consistencyScore: consistencyOf(spread),
    minSubmitted: Math.min(...batches),
    maxSubmitted: Math.max(...batches),
  };
}
