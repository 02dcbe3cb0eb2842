// What the planner adds to a page of a large entity, so that it is read from the right part of the right index.
// None of it changes the answer.
import { isFact, type ReferenceField } from '../../model/definition.js';
import { Duty } from '../../model/duty.js';
import { Epoch } from '../../model/epoch.js';
import { Submission } from '../../model/submission.js';
import { type Sql, sql } from '../../postgres/sql.js';
import {
  firstDayWithTimestampSql,
  firstIdOfDaySql,
  idAfterDaySql,
  latestTimestampSql,
} from '../../store/sources/bounds.js';
import { mayDangle, type Scope } from './filter-sql.js';
import type { Filter, Query } from './query.js';
import { columnOf, valueSql } from './value-sql.js';

/** A reference that has one value in all the rows that are asked for. */
export interface Fixed {
  readonly field: ReferenceField;
  readonly value: Sql;
}

/** Whether the entity grows with every block, so that its rows must be found by an index. */
export function isLarge({ entity }: Query): boolean {
  return isFact(entity) || entity.type === Epoch || entity.type === Duty;
}

export function conjunctsOf(filter: Filter): Filter[] {
  return filter.kind === 'and' ? filter.filters.flatMap(conjunctsOf) : [filter];
}

export function fixedBy(filter: Filter): Fixed | undefined {
  if (filter.kind !== 'in' || filter.negated || filter.field.role !== 'reference') return undefined;
  const [value, another] = filter.values;
  if (value === undefined || another !== undefined || mayDangle(filter.field)) return undefined;
  return { field: filter.field, value: valueSql(filter.field, value) };
}

/**
 * The reference whose index must be used. Asked for one node's newest rows, PostgreSQL walks the index of the sort
 * key and hopes to meet them soon, which for a node that is long gone means reading the whole table. Stating the
 * equality as a range, and sorting by it first, leaves only the indexes that start with the reference.
 */
export function leadingOf(query: Query, candidates: readonly (Fixed | undefined)[]): Fixed | undefined {
  if (!isLarge(query)) return undefined;
  // An entity declares its most selective reference first.
  return query.entity.rowFields
    .map((field) => candidates.find((candidate) => candidate?.field === field))
    .find((candidate) => candidate !== undefined);
}

/** The range of ids that a condition on a submission's day or time implies. */
function idBoundsOf(filter: Filter, id: Sql): Sql[] {
  const from = (day: Sql): Sql => sql`${id} >= ${firstIdOfDaySql(day)}`;
  const upTo = (day: Sql): Sql => sql`${id} < ${idAfterDaySql(day)}`;
  if (filter.kind === 'compare') {
    const [{ property }, value] = [filter.field, valueSql(filter.field, filter.value)];
    const isLower = filter.comparison.startsWith('>');
    if (property === 'dayId') return [isLower ? from(value) : upTo(value)];
    return property === 'timestamp' && isLower ? [from(firstDayWithTimestampSql(value))] : [];
  }
  if (filter.kind !== 'in' || filter.negated || filter.field.property !== 'dayId') return [];
  const [first, ...others] = filter.values.toSorted((a, b) => (a < b ? -1 : 1));
  const last = others.at(-1);
  if (first === undefined || last === undefined) return [];
  return [from(valueSql(filter.field, first)), upTo(valueSql(filter.field, last))];
}

export function boundsOf({ filter, order }: Query, { entity, view, alias }: Scope): Sql[] {
  const [key] = order;
  if (entity.type !== Submission || !key || key.via) return [];
  const column = columnOf(alias, key.field);
  if (key.field.role === 'key') return conjunctsOf(filter).flatMap((part) => idBoundsOf(part, column));
  return key.field.property === 'timestamp' && !view.isHead
    ? [sql`${column} <= ${latestTimestampSql(view)}`]
    : [];
}
