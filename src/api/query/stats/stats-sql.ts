import type { RowField } from '../../../model/definition.js';
import { identifier, join, raw, type Sql, sql } from '../../../postgres/sql.js';
import { knownSum } from '../../../store/rollups/reward-tallies.js';
import { countsOf } from '../../../store/sources/counts.js';
import { rowsOf } from '../../../store/sources/rows.js';
import type { View } from '../../../store/view.js';
import { findField } from '../fields.js';
import { filterSql, type Scope, shownSql } from '../filter-sql.js';
import { boundsFor } from '../hints/hints.js';
import { type Filter, propertiesIn, type Query } from '../query.js';
import { columnOf, directed, outputSql } from '../value-sql.js';
import {
  type Aggregate,
  type Interval,
  INTERVAL_SECONDS,
  type StatsKey,
  type StatsQuery,
  timeFieldOf,
} from './stats-query.js';

const ROW = 'r';
/** 1 January 1970 was a Thursday, and a week starts on Monday. */
const SECONDS_FROM_MONDAY = 3 * INTERVAL_SECONDS.day;

interface Matches {
  /** FROM and WHERE. */
  readonly from: Sql;
  readonly count: Sql;
}

/** The rows that match: from the rollups, if those have each property that is needed. */
function matchesOf(filter: Filter, scope: Scope, needed: readonly string[]): Matches {
  const properties = [...needed, ...propertiesIn(filter)];
  const counts = countsOf(scope.entity, scope.view);
  if (counts && properties.every((property) => counts.properties.includes(property))) {
    return {
      from: sql`FROM ${counts.rows} ${raw(ROW)} WHERE ${filterSql(filter, scope)}`,
      count: sql`coalesce(sum(${raw(ROW)}.count), 0)::bigint`,
    };
  }
  const conditions = join([filterSql(filter, scope), ...boundsFor(filter, scope)], ' AND ');
  return {
    from: sql`FROM ${rowsOf(scope.entity, scope.view, properties)} ${raw(ROW)} WHERE ${conditions}`,
    count: sql`count(*)`,
  };
}

export function countSql({ entity, filter }: Query, view: View): Sql {
  const { from, count } = matchesOf(filter, { entity, view, alias: ROW, readsAll: true }, []);
  return sql`SELECT ${count} AS count ${from}`;
}

/** Where days are those of UTC, a row's day tells its day and its week, and the rollups know its day. */
function intervalFieldOf({ entity, interval }: StatsQuery, view: View): RowField | undefined {
  if (!interval) return undefined;
  const isByDay = interval !== 'hour' && view.model.network.days === 'utc' && countsOf(entity, view);
  return isByDay ? findField(entity, 'dayId') : timeFieldOf(entity);
}

function timeSql(field: RowField, view: View): Sql {
  const column = columnOf(ROW, field);
  if (field.property === 'blockNumber') return sql`(SELECT timestamp FROM blocks WHERE number = ${column})`;
  if (field.property === 'dayId') {
    return view.model.network.days === 'utc'
      ? sql`${column} * ${raw(INTERVAL_SECONDS.day)}::bigint`
      : sql`(SELECT started_at FROM days WHERE id = ${column})`;
  }
  // An epoch can be ranked with no release.
  return field.property === 'releasedAt' && !field.isOwn
    ? sql`coalesce(${column}, ${columnOf(ROW, { property: 'assignedAt' })})`
    : column;
}

function bucketSql(time: Sql, interval: Interval): Sql {
  const [length, shift] = [
    raw(INTERVAL_SECONDS[interval]),
    raw(interval === 'week' ? SECONDS_FROM_MONDAY : 0),
  ];
  return sql`(${time} - (${time} + ${shift}) % ${length})`;
}

function aggregateSql(aggregate: Aggregate, view: View): Sql {
  const column = columnOf(ROW, aggregate.field);
  switch (aggregate.name) {
    case 'percentile':
      return sql`percentile_cont(${raw(aggregate.p / 100)}::float8) WITHIN GROUP (ORDER BY ${column}::float8)`;
    case 'mean':
      return sql`avg(${column})::float8`;
    case 'sum': {
      const mayBeUnknown = aggregate.field.property === 'earned' && view.model.has('chainRewards');
      return sql`(${mayBeUnknown ? knownSum(column) : sql`sum(${column})`})::numeric`;
    }
    default:
      return sql`${raw(aggregate.name)}(${column})`;
  }
}

/** A row for each group: `timestamp`, `count`, its keys as `group0` and so on, and its figures as `figure0` and so on. */
export function statsSql(query: StatsQuery, view: View): Sql {
  const { entity, groupBy, interval, aggregates, orderBy, descending } = query;
  const scope = { entity, view, alias: ROW, readsAll: true };
  const time = intervalFieldOf(query, view);
  const figures = typeof orderBy === 'object' && 'field' in orderBy ? [...aggregates, orderBy] : aggregates;
  const needed = [...groupBy, ...(time ? [time] : []), ...figures.map(({ field }) => field)];
  const { from, count } = matchesOf(
    query.filter,
    scope,
    needed.map(({ property }) => property),
  );

  const named = (name: string, i: number): Sql => identifier(`${name}${i}`);
  const keys = [
    ...(time && interval
      ? [{ name: identifier('timestamp'), value: bucketSql(timeSql(time, view), interval) }]
      : []),
    ...groupBy.map((field, i) => ({ name: named('key', i), value: shownSql(field, scope) })),
  ];
  const columns = [
    ...keys.map(({ name, value }) => sql`${value} AS ${name}`),
    sql`${count} AS count`,
    ...figures.map((figure, i) => sql`${aggregateSql(figure, view)} AS ${named('figure', i)}`),
  ];
  const grouping = keys.length > 0 ? sql`GROUP BY ${join(keys.map((_, i) => raw(i + 1)))}` : sql``;

  const sortedBy = (key: StatsKey): Sql => {
    if (typeof key === 'string') return identifier(key);
    return 'group' in key ? named('key', groupBy.indexOf(key.group)) : named('figure', aggregates.length);
  };
  const order = orderBy
    ? [directed(sql`g.${sortedBy(orderBy)}`, descending), ...keys.map(({ name }) => sql`g.${name}`)]
    : [...keys.map(({ name }) => directed(sql`g.${name}`, descending)), sql`g.count`];
  const shown = groupBy.map(
    (field, i) => sql`${outputSql(field, sql`g.${named('key', i)}`)} AS ${named('group', i)}`,
  );
  return sql`
    SELECT ${join([sql`g.*`, ...shown])} FROM (SELECT ${join(columns)} ${from} ${grouping}) g
    ORDER BY ${join(order)} LIMIT ${raw(query.first)} OFFSET ${query.skip}`;
}
