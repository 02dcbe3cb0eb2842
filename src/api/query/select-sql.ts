import { definitionOf, type ReferenceField } from '../../model/definition.js';
import { Epoch } from '../../model/epoch.js';
import { rowsOf } from '../../store/sources/rows.js';
import { identifier, join, raw, type Sql, sql } from '../../store/sql.js';
import type { View } from '../../store/view.js';
import { filterSql, hasTargetSql, isFact, mayDangle, type Scope } from './filter-sql.js';
import type { Filter, Query, SortKey, Value } from './query.js';
import { arraySql, columnOf, valueSql } from './value-sql.js';

/** What a statement reads: a query, at a block, for some properties of its rows. */
export interface Reading {
  readonly query: Query;
  readonly view: View;
  readonly properties: readonly string[];
}

/** A reference that has one value in all the rows that are asked for. */
interface Fixed {
  readonly field: ReferenceField;
  readonly value: Sql;
}

const ROW = 'r';

function scopeOf({ query, view }: Omit<Reading, 'properties'>): Scope {
  return { entity: query.entity, view, alias: ROW };
}

/** Whether the entity grows with every block, so that its rows must be found by an index. */
function isLarge({ entity }: Query): boolean {
  return isFact(entity) || entity === Epoch;
}

export function sortKeySql({ via, field }: SortKey, reading: Reading): Sql {
  if (via) return columnOf(`via_${via.name}`, field);
  const column = columnOf(ROW, field);
  return mayDangle(field)
    ? sql`CASE WHEN ${hasTargetSql(field, scopeOf(reading))} THEN ${column} END`
    : column;
}

function fromSql({ query, view }: Reading): Sql {
  const joins = [...new Set(query.order.flatMap(({ via }) => via ?? []))].map((via) => {
    const alias = raw(`via_${via.name}`);
    return sql`LEFT JOIN ${rowsOf(via.target(), view)} ${alias} ON ${alias}.id = ${columnOf(ROW, via)}`;
  });
  return join([sql`${rowsOf(query.entity, view)} ${raw(ROW)}`, ...joins], ' ');
}

function directed(key: Sql, descending: boolean): Sql {
  return descending ? sql`${key} DESC` : key;
}

function orderSql(reading: Reading): Sql {
  return join(reading.query.order.map((key) => directed(sortKeySql(key, reading), key.descending)));
}

function columnsSql({ properties }: Reading): Sql {
  return join(properties.map((property) => columnOf(ROW, { property })));
}

function conjunctsOf(filter: Filter): Filter[] {
  return filter.kind === 'and' ? filter.filters.flatMap(conjunctsOf) : [filter];
}

function fixedBy(filter: Filter): Fixed | undefined {
  if (filter.kind !== 'in' || filter.negated || filter.field.role !== 'reference') return undefined;
  const [value, another] = filter.values;
  if (value === undefined || another !== undefined || mayDangle(filter.field)) return undefined;
  return { field: filter.field, value: valueSql(filter.field, value) };
}

/**
 * One page of rows.
 *
 * Asked for one node's rows in order of id, PostgreSQL walks the primary key and hopes to meet them soon, which for
 * a node that is long gone means reading the whole table. Stating the equality as a range, and sorting by it first,
 * leaves the index on (reference, id) as the only one that gives the order.
 */
function pageOf(reading: Reading, columns: Sql, more: readonly Sql[], parent?: Fixed): Sql {
  const { query } = reading;
  const conjuncts = conjunctsOf(query.filter).map((filter) => ({ filter, fixed: fixedBy(filter) }));
  const candidates = [parent, ...conjuncts.map(({ fixed }) => fixed)];
  // An entity declares its most selective reference first.
  const leading =
    isLarge(query) && query.order.length === 1
      ? definitionOf(query.entity).rowFields.flatMap(
          (field) => candidates.find((c) => c?.field === field) ?? [],
        )[0]
      : undefined;
  const fixedSql = (fixed: Fixed): Sql =>
    fixed === leading && !mayDangle(fixed.field)
      ? sql`${columnOf(ROW, fixed.field)} BETWEEN ${fixed.value} AND ${fixed.value}`
      : sql`${columnOf(ROW, fixed.field)} = ${fixed.value}`;
  const conditions = [
    sql`true`,
    ...more,
    ...(parent ? [fixedSql(parent)] : []),
    ...conjuncts.map(({ filter, fixed }) => (fixed ? fixedSql(fixed) : filterSql(filter, scopeOf(reading)))),
  ];
  const lead = leading ? [directed(columnOf(ROW, leading.field), query.order[0]?.descending ?? false)] : [];
  return sql`
    SELECT ${columns} FROM ${fromSql(reading)} WHERE ${join(conditions, ' AND ')}
    ORDER BY ${join([...lead, orderSql(reading)])} LIMIT ${query.first} OFFSET ${query.skip}`;
}

export function pageSql(reading: Reading): Sql {
  return pageOf(reading, columnsSql(reading), []);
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
