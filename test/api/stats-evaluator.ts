// Aggregates over plain arrays, written from docs/querying/aggregates.md.
import { expect } from 'vitest';
import type { Json } from '../support/api.js';
import { MODEL } from '../support/schema.js';
import { comparable, compareValues, matches, relatedRows, type Tables } from './evaluator.js';

/** A row's time in seconds, or null. It is undefined for an entity that has none in the API. */
export function timeOf(tables: Tables, entity: string, row: Json): string | null | undefined {
  if (entity === 'Epoch') return row.releasedAt ?? row.assignedAt ?? null;
  const own = ['timestamp', 'startedAt', 'mintedAt', 'effectiveFrom'].find((name) => name in row);
  if (own) return row[own];
  return 'day' in row ? relatedRows(tables, entity, row, 'day')[0].startedAt : undefined;
}

function startOf(interval: string, time: string) {
  const date = new Date(Number(time) * 1000);
  date.setUTCMinutes(0, 0);
  if (interval !== 'hour') date.setUTCHours(0);
  while (interval === 'week' && date.getUTCDay() !== 1) date.setUTCDate(date.getUTCDate() - 1);
  return BigInt(date.getTime() / 1000);
}

function figuresOf(rows: Json[], field: string, p: number) {
  const values = rows.flatMap((row) => (row[field] === null ? [] : BigInt(row[field]))).sort(compareValues);
  if (values.length === 0) return { sum: null, min: null, max: null, mean: null, percentile: null };
  const sum = values.reduce((a, b) => a + b);
  const rank = ((values.length - 1) * p) / 100;
  const [below, above] = [Number(values[Math.floor(rank)]), Number(values[Math.ceil(rank)])];
  const isUnknown = field === 'earned' && MODEL.has('chainRewards') && values.length < rows.length;
  return {
    sum: isUnknown ? null : sum,
    min: values[0]!,
    max: values.at(-1)!,
    mean: Number(sum) / values.length,
    percentile: below + (above - below) * (rank % 1),
  };
}

const about = (value: number | null) =>
  value === null
    ? null
    : expect.toSatisfy(
        (given) => typeof given === 'number' && Math.abs(given - value) <= Math.abs(value) * 1e-9 + 1e-9,
      );

/** The groups that a query gives, with the figures of `field` if there is one. Whole numbers are strings. */
export function groupsOf(tables: Tables, entity: string, args: Json, field: string | undefined) {
  const { where, groupBy, interval, orderBy, orderDirection, first = 100, skip = 0, p } = args;
  const members = new Map<string, Json[]>(groupBy.length === 0 && !interval ? [['[null]', []]] : []);
  for (const row of tables[entity]!.filter((each) => matches(tables, entity, each, where))) {
    const time = interval ? timeOf(tables, entity, row) : null;
    const key = JSON.stringify([
      time == null ? null : String(startOf(interval, time)),
      ...groupBy.map((name) => row[name]),
    ]);
    members.set(key, [...(members.get(key) ?? []), row]);
  }
  const groups = [...members].map(([key, rows]) => {
    const [timestamp, ...values] = JSON.parse(key);
    const keys = [
      timestamp && BigInt(timestamp),
      ...values.map((value, i) => comparable(entity, groupBy[i], value)),
    ];
    return { timestamp, values, keys, count: rows.length, figures: field && figuresOf(rows, field, p) };
  });
  const [by, of] = orderBy?.split('__') ?? [];
  const sortValue = ({ keys, count, figures }: Json) =>
    ({ timestamp: keys[0], count, group: keys[1 + groupBy.indexOf(of)], ...figures })[by];
  const sign = orderDirection === 'desc' ? -1 : 1;
  groups.sort((a, b) => {
    const byKeys = a.keys.map((key, i) => compareValues(key, b.keys[i])).find(Boolean) ?? 0;
    return orderBy ? sign * compareValues(sortValue(a), sortValue(b)) || byKeys : sign * byKeys;
  });
  return groups.slice(skip, skip + first).map(({ timestamp, values, count, figures }) => ({
    timestamp,
    values,
    count,
    figures: figures && [
      ...[figures.sum, figures.min, figures.max].map((whole) => whole?.toString() ?? null),
      about(figures.mean),
      about(figures.percentile),
    ],
  }));
}
