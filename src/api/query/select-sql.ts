import type { ReferenceField } from '../../model/definition.js';
import { Duty } from '../../model/duty.js';
import { identifier, join, raw, type Sql, sql } from '../../postgres/sql.js';
import { formatPositionSql } from '../../store/positions.js';
import { rowsOf } from '../../store/sources/rows.js';
import type { View } from '../../store/view.js';
import { keyOf } from './fields.js';
import { filterSql, hasTargetSql, mayDangle, type Scope } from './filter-sql.js';
import { boundsOf, conjunctsOf, type Fixed, fixedBy, isLarge, leadingOf } from './index-hints.js';
import { jsonSql, type Shape } from './json-sql.js';
import type { Query, SortKey, Value } from './query.js';
import { arraySql, columnOf } from './value-sql.js';

/** A query, at a block. */
interface Asked {
  readonly query: Query;
  readonly view: View;
}

/** What a statement reads: that, for some properties of its rows. */
export interface Reading extends Asked {
  readonly properties: readonly string[];
}

const ROW = 'r';

function scopeOf({ query, view }: Asked): Scope {
  return { entity: query.entity, view, alias: ROW };
}

export function sortKeySql({ via, field }: SortKey, reading: Asked): Sql {
  if (via) return columnOf(`via_${via.name}`, field);
  const column = columnOf(ROW, field);
  return mayDangle(field)
    ? sql`CASE WHEN ${hasTargetSql(field, scopeOf(reading))} THEN ${column} END`
    : column;
}

function fromSql({ query, view }: Asked): Sql {
  const joins = [...new Set(query.order.flatMap(({ via }) => via ?? []))].map((via) => {
    const alias = raw(`via_${via.name}`);
    return sql`LEFT JOIN ${rowsOf(via.target(), view)} ${alias} ON ${alias}.id = ${columnOf(ROW, via)}`;
  });
  return join([sql`${rowsOf(query.entity, view)} ${raw(ROW)}`, ...joins], ' ');
}

function directed(key: Sql, descending: boolean): Sql {
  return descending ? sql`${key} DESC` : key;
}

function orderSql(reading: Asked): Sql {
  const { entity, order } = reading.query;
  const keys = order.map((key) => directed(sortKeySql(key, reading), key.descending));
  if (entity.type !== Duty) return join(keys);
  // A duty's own id is in no index, but its list's is, and gives the same order.
  return join(
    keys.toSpliced(-1, 0, directed(columnOf(ROW, { property: 'listId' }), order.at(-1)?.descending ?? false)),
  );
}

/** A position comes out as the id that clients see, which spares each row a resolver. */
function columnsSql({ query, properties }: Reading): Sql {
  const columns = properties.map((property) => {
    const column = columnOf(ROW, { property });
    return property === 'id' && keyOf(query.entity).format === 'position'
      ? sql`${formatPositionSql(column)} AS id`
      : column;
  });
  return join(columns);
}

function pageOf(reading: Asked, columns: Sql, more: readonly Sql[], parent?: Fixed): Sql {
  const { query } = reading;
  const conjuncts = conjunctsOf(query.filter).map((filter) => ({ filter, fixed: fixedBy(filter) }));
  const leading = leadingOf(query, [parent, ...conjuncts.map(({ fixed }) => fixed)]);
  const fixedSql = (fixed: Fixed): Sql =>
    // The epoch's index has no second column, and gives a few rows whatever the plan.
    fixed === leading && !mayDangle(fixed.field)
      ? sql`${columnOf(ROW, fixed.field)} BETWEEN ${fixed.value} AND ${fixed.value}`
      : sql`${columnOf(ROW, fixed.field)} = ${fixed.value}`;
  const conditions = [
    sql`true`,
    ...more,
    ...boundsOf(query, scopeOf(reading)),
    ...(parent ? [fixedSql(parent)] : []),
    ...conjuncts.map(({ filter, fixed }) => (fixed ? fixedSql(fixed) : filterSql(filter, scopeOf(reading)))),
  ];
  const lead = leading ? [directed(columnOf(ROW, leading.field), query.order[0]?.descending ?? false)] : [];
  // PostgreSQL keeps the plan of a prepared statement that has no parameters.
  const offset = query.skip > 0 ? sql`OFFSET ${query.skip}` : sql``;
  return sql`
    SELECT ${columns} FROM ${fromSql(reading)} WHERE ${join(conditions, ' AND ')}
    ORDER BY ${join([...lead, orderSql(reading)])} LIMIT ${raw(query.first)} ${offset}`;
}

export function pageSql(reading: Reading): Sql {
  return pageOf(reading, columnsSql(reading), []);
}

/** Each row as `json`. It is written outside the page, so not for the rows that are skipped or sorted away. */
export function jsonPageSql(asked: Asked, shape: Shape): Sql {
  return sql`SELECT ${jsonSql(shape, 'page')} AS json FROM (${pageOf(asked, raw(`${ROW}.*`), [])}) page`;
}

/** A page of the rows that also meet `conditions`, each with its sort keys as `key0`, `key1` and so on. */
export function keyedPageSql(reading: Reading, conditions: readonly Sql[]): Sql {
  const keys = reading.query.order.map(
    (key, i) => sql`${sortKeySql(key, reading)} AS ${identifier(`key${i}`)}`,
  );
  return pageOf(reading, join([columnsSql(reading), ...keys]), conditions);
}

/** A page for each parent, in one statement and with at most `most` rows in all. A row's parent is `parentKey`. */
export function pagesSql(
  reading: Reading,
  reference: ReferenceField,
  parents: readonly (Value | number)[],
  most: number,
): Sql {
  const { query } = reading;
  const parentKey = columnOf(ROW, reference);
  const columns = sql`${columnsSql(reading)}, ${parentKey} AS "parentKey"`;
  if (isLarge(query)) {
    const page = pageOf(reading, columns, [], { field: reference, value: sql`parent.key` });
    return sql`SELECT page.* FROM unnest(${arraySql(reference, parents)}) parent(key), LATERAL (${page}) page
               LIMIT ${most}`;
  }
  // These rows are sums, which are cheaper to work out once than for each parent.
  return sql`
    SELECT * FROM (
      SELECT ${columns}, row_number() OVER (PARTITION BY ${parentKey} ORDER BY ${orderSql(reading)}) AS "rowNumber"
      FROM ${fromSql(reading)}
      WHERE ${parentKey} = ANY(${arraySql(reference, parents)}) AND ${filterSql(query.filter, scopeOf(reading))}) page
    WHERE "rowNumber" > ${query.skip} AND "rowNumber" <= ${query.skip + query.first}
    ORDER BY "rowNumber" LIMIT ${most}`;
}

export function countSql(query: Query, view: View): Sql {
  return sql`SELECT count(*) FROM ${rowsOf(query.entity, view)} ${raw(ROW)}
             WHERE ${filterSql(query.filter, scopeOf({ query, view }))}`;
}
