import { groupBy } from '../support/group.js';
import type { NodeId } from './node-id.js';
import { round, roundScaled } from './rounding.js';
import { deviation, mean, orNull, sum } from './statistics.js';

export interface Counts {
  readonly submitted: number;
  readonly completed: number;
}

/** The submissions of one signer, for one node or for none, on one day. */
export interface Tally extends Counts {
  readonly day: number;
  readonly signer: string;
  readonly node: NodeId | null;
}

/** One node's submissions on one day. */
export interface DayWork extends Counts {
  readonly day: number;
  readonly signerCount: number;
}

export function totalOf(rows: readonly Counts[]): Counts {
  return {
    submitted: sum(rows.map(({ submitted }) => submitted)),
    completed: sum(rows.map(({ completed }) => completed)),
  };
}

/** The days that some tally names, in order. */
export function daysOf(tallies: readonly Tally[]): number[] {
  return [...new Set(tallies.map(({ day }) => day))].sort((a, b) => a - b);
}

/** One node's tallies, added up for each day that it was active. */
export function workByDay(tallies: readonly Tally[]): DayWork[] {
  return [...groupBy(tallies, ({ day }) => day)]
    .map(([day, rows]) => ({ day, signerCount: rows.length, ...totalOf(rows) }))
    .sort((a, b) => a.day - b.day);
}

/** A day's completions as a percentage of its batches, which may pass 100. Null with no batch. */
export function dayCompletionRate({ submitted, completed }: Counts): number | null {
  return orNull(round((completed / submitted) * 100, 4));
}

/** The same over many days. The two were published by different rules of rounding. */
export function overallCompletionRate({ submitted, completed }: Counts): number | null {
  return orNull(roundScaled((completed / submitted) * 100, 4));
}

export function completionRatio({ submitted, completed }: Counts): number {
  return roundScaled(completed / Math.max(submitted, 1), 6);
}

export interface Spread {
  readonly meanSubmitted: number;
  /** Null for a single row. */
  readonly deviationSubmitted: number | null;
}

/** How the batches of some rows vary. There must be a row. */
export function spreadOf(rows: readonly Counts[]): Spread {
  const batches = rows.map(({ submitted }) => submitted);
  return {
    meanSubmitted: roundScaled(mean(batches), 1),
    deviationSubmitted: orNull(roundScaled(deviation(batches), 1)),
  };
}

export function countSigners(tallies: readonly Tally[]): number {
  return new Set(tallies.map(({ signer }) => signer)).size;
}
