// Unusual days, and how a window went as a whole. The keys are those of anomaly_report.json.
import { type Counts, dayCompletionRate, overallCompletionRate, totalOf } from '../../../rules/activity.js';
import { round, roundScaled } from '../../../rules/rounding.js';
import { deviation, Histogram, mean, orNull } from '../../../rules/statistics.js';
import type { DayWindow } from '../../../rules/window.js';

const MAINNET_CHAIN_ID = 7869;
const MAINNET_BASELINE = 7200;
const SPIKE_PERCENT = 110;
const LOW_PERCENT = 95;
const LOW_DEVIATIONS = 2;
const STABLE_POINTS = 0.5;

export interface DayHealth extends Counts {
  readonly day: number;
  readonly assignments: number;
  readonly epochs: number;
  /** Signers with a batch. */
  readonly signers: number;
  /** Of its first assignment; 0 with none. */
  readonly validators: number;
}

export interface Anomaly {
  readonly day_id: number;
  readonly type:
    'priorities_assigned_spike' | 'low_priorities' | 'low_completion_rate' | 'validator_count_change';
  readonly value: number;
  readonly analysis: string;
  readonly [figure: string]: number | string;
}

/** The files give a day with no batch a rate of 0. */
export function healthRate(day: Counts): number {
  return dayCompletionRate(day) ?? 0;
}

/** The assignments of a usual day: mainnet's known pace, or on another chain the window's own median day. */
export function baselineOf(chainId: number, days: readonly DayHealth[]): number {
  if (chainId === MAINNET_CHAIN_ID) return MAINNET_BASELINE;
  const counts = days.map(({ assignments }) => assignments).filter((count) => count > 0);
  return counts.sort((a, b) => a - b)[counts.length >> 1] ?? 0;
}

function spikes(days: readonly DayHealth[], baseline: number): Anomaly[] {
  const usual = days.filter(({ assignments }) => assignments === baseline);
  const usualSigners = Histogram.of(usual.map(({ signers }) => signers)).mode ?? 0;
  return days
    .filter(({ assignments }) => assignments * 100 > baseline * SPIKE_PERCENT)
    .map(({ day, assignments, signers, epochs, validators }) => {
      const above = round((assignments / baseline - 1) * 100, 1);
      return {
        day_id: day,
        type: 'priorities_assigned_spike',
        value: assignments,
        baseline,
        delta: assignments - baseline,
        pct_above_baseline: above,
        unique_signers: signers,
        baseline_signers: usualSigners,
        unique_epochs: epochs,
        validator_count: validators,
        analysis: `Assignments on day ${day} came to ${assignments}, which is ${above}% over the usual ${baseline}.`,
      };
    });
}

function lows(days: readonly DayHealth[], baseline: number): Anomaly[] {
  return days
    .filter(({ assignments }) => assignments * 100 < baseline * LOW_PERCENT)
    .map(({ day, assignments, epochs }) => {
      const below = roundScaled((1 - assignments / baseline) * 100, 1);
      return {
        day_id: day,
        type: 'low_priorities',
        value: assignments,
        baseline,
        pct_below_baseline: below,
        unique_epochs: epochs,
        analysis: `Assignments on day ${day} came to ${assignments}, which is ${below}% under the usual ${baseline}.`,
      };
    });
}

function lowRates(days: readonly DayHealth[]): Anomaly[] {
  const rates = days.map(healthRate);
  const floor = mean(rates) - LOW_DEVIATIONS * deviation(rates);
  const usual = round(mean(rates), 2);
  return days
    .filter((day) => healthRate(day) < floor)
    .map((day) => {
      const value = round(healthRate(day), 2);
      return {
        day_id: day.day,
        type: 'low_completion_rate',
        value,
        network_mean: usual,
        analysis: `Completions on day ${day.day} were ${value}% of its batches, far under the window's ${usual}%.`,
      };
    });
}

function validatorChanges(days: readonly DayHealth[]): Anomaly[] {
  return days.flatMap(({ day, validators }, i) => {
    const previous = days[i - 1]?.validators ?? validators;
    if (previous === validators) return [];
    const analysis = `Day ${day} began with ${validators} validators, where the day before had ${previous}.`;
    return { day_id: day, type: 'validator_count_change', value: validators, previous, analysis };
  });
}

/** By type, then by day. */
export function anomaliesOf(days: readonly DayHealth[], baseline: number): Anomaly[] {
  return [...spikes(days, baseline), ...lows(days, baseline), ...lowRates(days), ...validatorChanges(days)];
}

/** Of an odd number of days, the middle one is in the second half. */
export function networkSummaryOf(
  days: readonly DayHealth[],
  { fromDay, toDay }: DayWindow,
  baseline: number,
): Record<string, number | string | null> {
  const secondHalfFrom = fromDay + Math.floor((toDay - fromDay + 1) / 2);
  const firstHalf = mean(days.filter(({ day }) => day < secondHalfFrom).map(healthRate));
  const secondHalf = mean(days.filter(({ day }) => day >= secondHalfFrom).map(healthRate));
  const direction = secondHalf > firstHalf ? 'improving' : 'declining';
  const daily = (figure: (day: DayHealth) => number, places: number): number | null =>
    orNull(round(mean(days.map(figure)), places));
  const fullDays = days.filter(({ assignments }) => assignments === baseline).length;
  return {
    mean_daily_priorities_assigned: daily(({ assignments }) => assignments, 1),
    mean_daily_submitted: daily(({ submitted }) => submitted, 1),
    mean_daily_completed: daily(({ completed }) => completed, 1),
    mean_completion_rate_pct: daily(healthRate, 4),
    overall_completion_rate_pct: overallCompletionRate(totalOf(days)),
    completion_trend_first_half: orNull(round(firstHalf, 4)),
    completion_trend_second_half: orNull(round(secondHalf, 4)),
    completion_trend: Math.abs(secondHalf - firstHalf) > STABLE_POINTS ? direction : 'stable',
    days_with_full_7200_epochs: fullDays,
    days_with_anomaly: days.length - fullDays,
  };
}
