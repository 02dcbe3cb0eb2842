import type { DayWindow } from '../../rules/window.js';
import { fieldsOf } from './network.js';
import { AFTER, askAll, paged } from './paging.js';

export const WINDOW = '$fromDay: Int!, $toDay: Int!';
export const IN_WINDOW = 'number_gte: $fromDay, number_lte: $toDay';

export const ANOMALY_FIELD = 'anomalies(fromDay: $fromDay, toDay: $toDay) { kind day { number } message }';

/** A closed day. The optional fields are those that only some networks have. */
export interface Day {
  readonly number: number;
  readonly startedAt: string;
  readonly endedAt: string;
  readonly startBlock: number;
  readonly endBlock: number;
  readonly hasFailedCheck: boolean;
  readonly epochCount: number;
  readonly submitted: number;
  readonly due: number | null;
  readonly missed: number | null;
  readonly earned?: string | null;
  readonly missedEpochCount?: number;
  readonly completed?: number;
  readonly completionRate?: number | null;
}

export interface Anomaly {
  readonly kind: string;
  readonly day: { readonly number: number };
  readonly message: string;
}

/** With a chart's own fields, this is what the chart opens in GraphiQL. */
export function daysQuery(name: string, fields: readonly string[], { withAnomalies = false } = {}): string {
  return `query ${name}(${WINDOW}, ${AFTER}) {
  days(${paged(IN_WINDOW)}) {
    ${['id', ...fields].join('\n    ')}
  }${withAnomalies ? `\n  ${ANOMALY_FIELD}` : ''}
}`;
}

const BOUNDS = 'number startedAt endedAt startBlock endBlock hasFailedCheck';

export function readDays(window: DayWindow): Promise<Day[]> {
  const own = fieldsOf('Day', 'earned', 'missedEpochCount', 'completed', 'completionRate');
  return askAll(daysQuery('Days', [BOUNDS, 'epochCount submitted due missed', own]), window);
}

export type DayBounds = Pick<Day, 'number' | 'endedAt' | 'startBlock' | 'endBlock' | 'hasFailedCheck'>;

/** Far cheaper than the days' figures. */
export function readDayBounds(window: DayWindow): Promise<DayBounds[]> {
  return askAll(daysQuery('Bounds', [BOUNDS]), window);
}

/** Null if any of the amounts is unknown, since a sum of the rest would pass for the whole. */
export function sumOf(amounts: readonly (string | bigint | null | undefined)[]): bigint | null {
  return amounts.reduce<bigint | null>(
    (sum, each) => (sum === null || each == null ? null : sum + BigInt(each)),
    0n,
  );
}
