// Turns a range of time, blocks, days or epochs into a range of another. A result may be wider than it need be, and is
// never narrower. Days are the common measure: a set of them is a condition on a row of `days` named `d`.
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { LARGEST_INT } from '../../support/integer.js';
import { firstPositionOfSql } from '../positions.js';
import { DUTY_LISTS, isOpenIn } from '../rollups/duty-tallies.js';
import type { EpochSource } from '../rollups/epoch-ranges.js';
import { logTimeAt, type View } from '../view.js';

/** Inclusive. An end that is left out is open, and one that is null in SQL makes the range empty. */
export interface Range {
  readonly from?: Sql | undefined;
  readonly to?: Sql | undefined;
}

/** The facts by which an epoch comes to exist. */
export const OPENINGS: readonly EpochSource[] = ['epoch_releases', 'epoch_assignments'];

const LAST_BLOCK = raw(LARGEST_INT);
const LAST_TIME = raw(Number.MAX_SAFE_INTEGER);

/** Whether the span from `first` to `last` has a value in the range. */
function overlaps(first: Sql, last: Sql, { from, to }: Range): Sql {
  return sql`(${from ? sql`${last} >= ${from}` : sql`true`} AND ${to ? sql`${first} <= ${to}` : sql`true`})`;
}

/**
 * `value <= bound`, for a page. Of two ends that are known only at run time, PostgreSQL guesses that they leave one row
 * in 200, which it would then rather sort than read in order. It does not pair this form with another end.
 */
function atMost(value: Sql, bound: Sql): Sql {
  return sql`(${value}, 0) <= (${bound}, 0)`;
}

export function within(value: Sql, { from, to }: Range): Sql {
  return sql`(${from ? atMost(from, value) : sql`true`} AND ${to ? atMost(value, to) : sql`true`})`;
}

/** What each day spans. The open day has no end. */
const DAY_SPANS = {
  day: [sql`d.id`, sql`d.id`],
  block: [sql`d.start_block`, sql`coalesce(d.end_block, ${LAST_BLOCK})`],
  time: [sql`d.started_at`, sql`coalesce(d.ended_at, ${LAST_TIME})`],
} as const;

export type Measure = keyof typeof DAY_SPANS;

export function daysWithin(measure: Measure, range: Range): Sql {
  const [first, last] = DAY_SPANS[measure];
  return overlaps(first, last, range);
}

export function rangeOfDays(measure: Measure, days: Sql): Range {
  const [first, last] = DAY_SPANS[measure];
  return {
    from: sql`(SELECT min(${first}) FROM days d WHERE ${days})`,
    to: sql`(SELECT max(${last}) FROM days d WHERE ${days})`,
  };
}

export function isAmongDays(day: Sql, days: Sql): Sql {
  return sql`${day} = ANY(ARRAY(SELECT d.id FROM days d WHERE ${days}))`;
}

function isFrom(sources: readonly EpochSource[]): Sql {
  return sql`source IN (${join(sources.map((source) => raw(`'${source}'`)))})`;
}

/** The days on which one of these facts may have named an epoch of the range. */
export function daysOfEpochs(sources: readonly EpochSource[], epochs: Range): Sql {
  const named = overlaps(sql`first_epoch`, sql`last_epoch`, epochs);
  return sql`d.id IN (SELECT day_id FROM epoch_ranges WHERE ${isFrom(sources)} AND ${named})`;
}

/** The epochs that these facts named on some days. */
export function epochsOfDays(sources: readonly EpochSource[], days: Sql): Required<Range> {
  // PostgreSQL leaves the join out where the condition needs only the day's number.
  const ranges = sql`FROM (
    SELECT day_id AS id, first_epoch, last_epoch, start_block, end_block, started_at, ended_at
    FROM epoch_ranges LEFT JOIN days ON days.id = day_id WHERE ${isFrom(sources)}) d WHERE ${days}`;
  return { from: sql`(SELECT min(first_epoch) ${ranges})`, to: sql`(SELECT max(last_epoch) ${ranges})` };
}

export function blocksOfTimes({ from, to }: Range): Range {
  const before = sql`SELECT number FROM blocks WHERE timestamp < ${from} ORDER BY timestamp DESC, number DESC LIMIT 1`;
  const after = sql`SELECT number FROM blocks WHERE timestamp > ${to} ORDER BY timestamp, number LIMIT 1`;
  return {
    from: from && sql`coalesce((${before}) + 1, 0)`,
    to: to && sql`coalesce((${after}) - 1, ${LAST_BLOCK})`,
  };
}

/** The days or the times of some blocks. */
export function fromBlocks(measure: Measure, { from, to }: Range): Range {
  if (measure === 'block') return { from, to };
  if (measure === 'time') {
    const after = sql`SELECT timestamp FROM blocks WHERE number > ${to} ORDER BY number LIMIT 1`;
    return { from: from && logTimeAt(from), to: to && sql`coalesce((${after}), ${LAST_TIME})` };
  }
  return {
    from: from && rangeOfDays('day', daysWithin('block', { from })).from,
    to: to && rangeOfDays('day', daysWithin('block', { to })).to,
  };
}

/** The latest start and the earliest end of some ranges of blocks. Neither is null in SQL. */
export function commonBlocks(ranges: readonly Range[]): Range {
  const tightest = (end: keyof Range, pick: string, ofEmpty: Sql): Sql | undefined => {
    const ends = ranges.flatMap(({ [end]: block }) => (block ? sql`coalesce(${block}, ${ofEmpty})` : []));
    return ends.length > 0 ? sql`${raw(pick)}(${join(ends)})::bigint` : undefined;
  };
  return { from: tightest('from', 'greatest', LAST_BLOCK), to: tightest('to', 'least', raw(-1)) };
}

/**
 * A condition on a position. For a statement that `readsAll` its matches, the two ends are stated as a pair, or
 * PostgreSQL would expect so many rows that it read whole tables.
 */
export function inBlockRange(
  position: Sql,
  { from = raw(0), to = LAST_BLOCK }: Range,
  readsAll = false,
): Sql {
  const range = {
    from: firstPositionOfSql(from),
    to: sql`${firstPositionOfSql(sql`(${to} + 1::bigint)`)} - 1`,
  };
  return readsAll ? overlaps(position, position, range) : within(position, range);
}

/** The days with a list that is open in a view, or with a tally that meets a condition. */
export function daysOfDuties(tally: Sql, view: View): Sql {
  return sql`d.id IN (
    SELECT day_id FROM duty_tallies WHERE ${tally}
    UNION ALL SELECT l.day_id FROM ${DUTY_LISTS} WHERE ${isOpenIn(view)})`;
}

export function daysOfSubmissions(tally: Sql): Sql {
  return sql`d.id IN (SELECT day_id FROM tallies WHERE ${tally})`;
}
