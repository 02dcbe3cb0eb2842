import { round } from './rounding.js';
import type { Histogram } from './statistics.js';

/** In seconds. */
export interface LatencyFigures {
  readonly mean: number;
  readonly median: number;
  readonly p95: number;
  readonly p99: number;
  readonly min: number;
  readonly max: number;
}

export interface ParticipationFigures {
  readonly epochsAssigned: number;
  readonly epochsSubmitted: number;
  readonly epochsMissed: number;
  readonly missedRate: number;
  readonly submittedRate: number | null;
  readonly latency: LatencyFigures | null;
}

export function latencyOf(seconds: Histogram): LatencyFigures | null {
  if (seconds.size === 0) return null;
  return {
    mean: round(seconds.mean, 2),
    median: round(seconds.quantile(0.5), 2),
    p95: round(seconds.quantile(0.95), 2),
    p99: round(seconds.quantile(0.99), 2),
    min: seconds.quantile(0),
    max: seconds.quantile(1),
  };
}

/** `seconds` has a value for each signer of each epoch, so it may be larger than the epochs with a batch. */
export function participationOf(assigned: number, missed: number, seconds: Histogram): ParticipationFigures {
  const shareOf = (epochs: number): number | null =>
    assigned === 0 ? null : round((epochs / assigned) * 100, 4);
  return {
    epochsAssigned: assigned,
    epochsSubmitted: assigned - missed,
    epochsMissed: missed,
    missedRate: shareOf(missed) ?? 0,
    submittedRate: shareOf(assigned - missed),
    latency: latencyOf(seconds),
  };
}
