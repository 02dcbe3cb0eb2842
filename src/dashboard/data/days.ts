import type { DayWindow } from '../../rules/window.js';
import { network } from '../network.js';
import { ask } from './client.js';
import { AFTER, askAll, paged } from './paging.js';

export const WINDOW = '$fromDay: Int!, $toDay: Int!';
export const IN_WINDOW = 'number_gte: $fromDay, number_lte: $toDay';

export const LATENCY_FIELD = 'latency { median mean p95 p99 max }';
const ANOMALY_FIELD = 'anomalies(fromDay: $fromDay, toDay: $toDay) { kind day { number } message }';

const ANOMALIES = `query Anomalies(${WINDOW}) { ${ANOMALY_FIELD} }`;

function fieldsOfDay(): string[] {
  return [
    'number startedAt endedAt epochCount submitted due missed',
    ...(network().hasParticipation ? ['missedEpochCount', LATENCY_FIELD] : []),
    ...(network().hasCompletions ? ['completed completionRate'] : []),
  ];
}

/** A closed day. It has only the fields that its network has. */
export interface Day {
  readonly number: number;
  readonly startedAt: string;
  readonly endedAt: string;
  readonly epochCount: number;
  readonly missedEpochCount: number;
  readonly submitted: number;
  readonly due: number | null;
  readonly missed: number | null;
  readonly completed: number;
  readonly completionRate: number | null;
  readonly latency: Readonly<Record<'median' | 'mean' | 'p95' | 'p99' | 'max', number>> | null;
}

export interface Anomaly {
  readonly kind:
    'PRIORITIES_ASSIGNED_SPIKE' | 'LOW_PRIORITIES' | 'LOW_COMPLETION_RATE' | 'VALIDATOR_COUNT_CHANGE';
  readonly day: { readonly number: number };
  readonly message: string;
}

/** One reading of a window. Several panels draw on its days and anomalies, which are asked for once. */
export class Reading {
  private askedDays: Promise<Day[]> | undefined;
  private askedAnomalies: Promise<Anomaly[]> | undefined;

  constructor(readonly window: DayWindow) {}

  days(): Promise<Day[]> {
    return (this.askedDays ??= askAll<Day>(daysQuery('Days', fieldsOfDay()), this.window));
  }

  anomalies(): Promise<Anomaly[]> {
    if (!network().hasAnomalies) return Promise.resolve([]);
    this.askedAnomalies ??= ask<{ anomalies: Anomaly[] }>(ANOMALIES, this.window).then(
      (data) => data.anomalies,
    );
    return this.askedAnomalies;
  }
}

/** With a chart's own fields, this is what the chart opens in GraphiQL. */
export function daysQuery(name: string, fields: readonly string[], { withAnomalies = false } = {}): string {
  return `query ${name}(${WINDOW}, ${AFTER}) {
  days(${paged(IN_WINDOW)}) {
    ${['id', ...fields].join('\n    ')}
  }${withAnomalies ? `\n  ${ANOMALY_FIELD}` : ''}
}`;
}
