import type { ReferenceField, RowField } from '../../model/definition.js';
import { identifier, join, raw, type Sql, sql } from '../../postgres/sql.js';
import { rowsOf } from '../../store/sources/rows.js';
import type { View } from '../../store/view.js';
import { isListed, keyOf } from './fields.js';
import { filterSql, mayDangle, positionSql, type Scope, shownSql, unestimated } from './filter-sql.js';
import { type Branch, canLead, hintsFor, isLarge, isPinned, isStakeHistory } from './hints/hints.js';
import type { Fixed } from './hints/implied.js';
import { conjunctsOf } from './hints/ranges.js';
import { jsonSql, type Shape } from './json-sql.js';
import { type Filter, propertiesIn, type Query, type SortKey, type Value } from './query.js';
import { arraySql, columnOf, directed, outputSql, valueSql } from './value-sql.js';

/** A query, at a block. */
interface Asked {
  readonly query: Query;
  readonly view: View;
  /** The properties that are selected, if not all. */
  readonly properties?: readonly string[];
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
  return via ? columnOf(`via_${via.name}`, field) : shownSql(field, scopeOf(reading));
}

function fromSql({ query, view, properties }: Asked): Sql {
  const sortedBy = (via?: ReferenceField): string[] =>
    query.order.filter((key) => key.via === via).map(({ field }) => field.property);
  const needed = properties && [...properties, ...propertiesIn(query.filter), ...sortedBy()];
  const joins = [...new Set(query.order.flatMap(({ via }) => via ?? []))].map((via) => {
    const alias = raw(`via_${via.name}`);
    return sql`LEFT JOIN ${rowsOf(via.target(), view, sortedBy(via))} ${alias} ON ${alias}.id = ${columnOf(ROW, via)}`;
  });
  return join([sql`${rowsOf(query.entity, view, needed)} ${raw(ROW)}`, ...joins], ' ');
}

function orderSql(reading: Asked, firstKey?: Sql): Sql {
  const { entity, order } = reading.query;
  const keys = order.map((key, i) =>
    directed((i === 0 && firstKey) || sortKeySql(key, reading), key.descending),
  );
  if (!isListed(entity)) return join(keys);
  return join(
    keys.toSpliced(-1, 0, directed(positionSql(scopeOf(reading)), order.at(-1)?.descending ?? false)),
  );
}

function columnsSql({ query, properties }: Reading): Sql {
  const columns = properties.map((property) => {
    const column = columnOf(ROW, { property });
    return property === 'id' ? sql`${outputSql(keyOf(query.entity), column)} AS id` : column;
  });
  return join(columns);
}

function limitSql({ first, skip }: Pick<Query, 'first' | 'skip'>): Sql {
  // PostgreSQL keeps the plan of a prepared statement that has no parameters.
  return skip > 0 ? sql`LIMIT ${raw(first)} OFFSET ${skip}` : sql`LIMIT ${raw(first)}`;
}

/** Past this many values of a reference, one pass over the rows is likely to cost less than a page for each. */
const MOST_MERGED_PAGES = 200;

/** The values that a filter allows a reference, if an index could start from each. */
function choiceOf(filter: Filter): { field: ReferenceField; values: Value[] } | undefined {
  if (filter.kind !== 'in' || filter.negated || filter.field.role !== 'reference' || mayDangle(filter.field))
    return undefined;
  return { field: filter.field, values: [...new Set(filter.values)] };
}

function fixedBy(filter: Filter): Fixed[] {
  const { field, values: [value, another] = [] } = choiceOf(filter) ?? {};
  return field && value !== undefined && another === undefined
    ? [{ field, value: valueSql(field, value) }]
    : [];
}

/** The first rows of several pages together. Each page must start at its first row, and be long enough. */
function mergedPageOf(reading: Asked, columns: Sql, write: (each: Asked, columns: Sql) => Sql): Sql {
  const { query } = reading;
  const pages = write(
    { ...reading, query: { ...query, first: query.first + query.skip, skip: 0 } },
    raw(`${ROW}.*`),
  );
  return sql`SELECT ${columns} FROM ${pages} ${raw(ROW)} ORDER BY ${orderSql(reading)} ${limitSql(query)}`;
}

function branchedPageOf(reading: Asked, columns: Sql, more: readonly Sql[], given: readonly Fixed[]): Sql {
  const { query } = reading;
  const filters = conjunctsOf(query.filter);
  const fixed = [...given, ...filters.flatMap(fixedBy)];
  const { leading, boundsDay, branches } = hintsFor(query, scopeOf(reading), fixed);
  // Beside a leading reference, the index of another could look cheaper, and give a whole day of rows to sort.
  const hasOwnIndex = leading ? leading.property !== 'dayId' : boundsDay;
  const besideLeading = (field: RowField | undefined, test: Sql): Sql =>
    hasOwnIndex && field?.role === 'reference' && field !== leading ? unestimated(test) : test;
  const fixedSql = ({ field, value }: Fixed): Sql =>
    field === leading && !mayDangle(field)
      ? sql`${columnOf(ROW, field)} BETWEEN ${value} AND ${value}`
      : besideLeading(field, sql`${columnOf(ROW, field)} = ${value}`);
  const otherSql = (filter: Filter): Sql => {
    const isOnDay = (filter.kind === 'in' || filter.kind === 'compare') && filter.field.property === 'dayId';
    return besideLeading(isOnDay ? filter.field : undefined, filterSql(filter, scopeOf(reading)));
  };
  const others = filters.filter((filter) => fixedBy(filter).length === 0);
  const shared = [...more, ...fixed.map(fixedSql), ...others.map(otherSql)];
  const lead = leading ? [directed(columnOf(ROW, leading), query.order[0]?.descending ?? false)] : [];
  const pageSqlOf = (asked: Asked, selected: Sql, { conditions, key }: Branch): Sql => sql`
    SELECT ${selected} FROM ${fromSql(asked)}
    WHERE ${join([sql`true`, ...shared, ...conditions.filter((condition) => condition !== undefined)], ' AND ')}
    ORDER BY ${join([...lead, orderSql(asked, key)])} ${limitSql(asked.query)}`;
  const [only, another] = branches;
  if (only && !another) return pageSqlOf(reading, columns, only);
  return mergedPageOf(reading, columns, (each, all) => {
    const pages = branches.map((branch) => sql`(${pageSqlOf(each, all, branch)})`);
    return sql`(${join(pages, ' UNION ALL ')})`;
  });
}

/** With a list of nodes or signers, it is the first rows of a page for each. */
function pageOf(reading: Asked, columns: Sql, more: readonly Sql[], parent?: Fixed): Sql {
  const { query } = reading;
  const { entity, order } = query;
  const given = parent ? [parent] : [];
  const filters = conjunctsOf(query.filter);
  const leads = ({ field }: Pick<Fixed, 'field'>): boolean => canLead(entity, field, order[0]);
  const choice = filters
    .flatMap((filter) => choiceOf(filter) ?? [])
    .find((each) => leads(each) && each.values.length <= MOST_MERGED_PAGES);
  const isServed = [...given, ...filters.flatMap(fixedBy)].some(leads) || isPinned(query);
  if (!choice || isServed || !isLarge(entity) || order.some(({ via }) => via))
    return branchedPageOf(reading, columns, more, given);
  const { field, values } = choice;
  return mergedPageOf(reading, columns, (each, all) => {
    const page = branchedPageOf(each, all, more, [...given, { field, value: sql`choice.key` }]);
    return sql`unnest(${arraySql(field, values)}) choice(key), LATERAL (${page})`;
  });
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
  if (isLarge(query.entity) || isStakeHistory(query.entity)) {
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
