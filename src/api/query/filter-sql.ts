import { type EntityDefinition, isFact, type ReferenceField, type RowField } from '../../model/definition.js';
import { Submission } from '../../model/submission.js';
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { firstPositionOf, lastPositionOf } from '../../rules/position.js';
import { blocksOfTimes, inBlockRange } from '../../store/sources/bounds.js';
import { unopenedEpochs } from '../../store/sources/epoch.js';
import { rowsOf } from '../../store/sources/rows.js';
import { inBlocks, logTimeAt, type View } from '../../store/view.js';
import { hasPosition, isListed, parentReferenceOf } from './fields.js';
import { blocksOf, conjunctsOf, rangeOf } from './hints/ranges.js';
import { EVERYTHING, type FieldTest, type Filter, propertiesIn } from './query.js';
import { arraySql, columnOf, textSql, valueSql } from './value-sql.js';

/** The rows that a filter is about. */
export interface Scope {
  readonly entity: EntityDefinition;
  readonly view: View;
  readonly alias: string;
  /** Whether the statement reads every match, and not just a page. */
  readonly readsAll?: boolean;
}

const ID = { property: 'id' };
/** Past this many blocks, a range of ids for each costs more to plan than it saves. */
const MOST_BLOCK_RANGES = 1000;

function negate(condition: Sql, negated: boolean): Sql {
  return negated ? sql`NOT (${condition})` : condition;
}

function matchSql(test: FieldTest & { kind: 'match' }, column: Sql): Sql {
  const { field, value } = test;
  if (field.role === 'value' && field.type.kind === 'Bytes') {
    return sql`position(${valueSql(field, value)} IN ${column}) > 0`;
  }
  const fold = (text: Sql): Sql => (test.nocase ? sql`lower(${text})` : text);
  const [text, part] = [fold(textSql(field, column)), fold(sql`(${value}::text COLLATE "C")`)];
  if (test.match === 'contains') return sql`strpos(${text}, ${part}) > 0`;
  return sql`${raw(test.match === 'starts_with' ? 'left' : 'right')}(${text}, length(${part})) = ${part}`;
}

function testSql(test: FieldTest, column: Sql): Sql {
  switch (test.kind) {
    case 'match':
      return negate(matchSql(test, column), test.negated);
    case 'compare':
      return test.asText
        ? sql`${textSql(test.field, column)} ${raw(test.comparison)} ${test.value}::text`
        : sql`${column} ${raw(test.comparison)} ${valueSql(test.field, test.value)}`;
    case 'in': {
      const [only, another] = test.values;
      if (only === undefined) return test.negated ? sql`${column} IS NOT NULL` : sql`false`;
      const among =
        another === undefined ? valueSql(test.field, only) : sql`ANY(${arraySql(test.field, test.values)})`;
      return negate(sql`${column} = ${among}`, test.negated);
    }
  }
}

/** A listed row's own id is in no index, but its list's is, and lies in the same block. */
export function positionSql({ entity, alias }: Scope): Sql {
  return columnOf(alias, isListed(entity) ? { property: 'listId' } : ID);
}

/** A row's block is part of its position, so a test of the one is a range of the other, which has an index. */
function blockTestSql(test: FieldTest, id: Sql): Sql | undefined {
  if (test.kind === 'compare') {
    const bound = ['>', '<='].includes(test.comparison) ? lastPositionOf : firstPositionOf;
    return sql`${id} ${raw(test.comparison)} ${bound(Number(test.value))}`;
  }
  return eachValue(test, (each) => inBlocks(id, Number(each.values[0]), Number(each.values[0])));
}

/** A list of values as one condition for each. */
function eachValue(test: FieldTest, write: (one: FieldTest & { kind: 'in' }) => Sql): Sql | undefined {
  if (test.kind !== 'in' || test.negated || test.values.length > MOST_BLOCK_RANGES) return undefined;
  return sql`(${join([sql`false`, ...test.values.map((value) => write({ ...test, values: [value] }))], ' OR ')})`;
}

/** The positions that a test of a row's time, or of a listed row's id, confines it to. */
function impliedPositionsSql(test: FieldTest, scope: Scope): Sql | undefined {
  const isTime = test.field.property === 'timestamp' && test.field.followsId && hasPosition(scope.entity);
  if (!isTime && !(isListed(scope.entity) && test.field.role === 'key')) return undefined;
  const write = (one: FieldTest): Sql =>
    inBlockRange(
      positionSql(scope),
      isTime ? blocksOfTimes(rangeOf(one) ?? {}) : (blocksOf(one) ?? {}),
      scope.readsAll,
    );
  return test.kind === 'compare' ? write(test) : eachValue(test, write);
}

/** PostgreSQL guesses that this leaves half of the rows, and uses no index for it. */
export function unestimated(test: Sql): Sql {
  return sql`coalesce(${test}, false)`;
}

function fieldTestSql(filter: FieldTest, scope: Scope): Sql {
  const { field } = filter;
  const isBlock = field.property === 'blockNumber' && hasPosition(scope.entity);
  const test =
    (isBlock ? blockTestSql(filter, positionSql(scope)) : undefined) ??
    testSql(filter, columnOf(scope.alias, field));
  const positions = impliedPositionsSql(filter, scope);
  if (positions) return sql`(${positions} AND ${unestimated(test)})`;
  // It would guess that one row in 200 has a given status, and then sort them all.
  if (field.type.kind === 'Enum' && field.column === undefined) return unestimated(test);
  return mayDangle(field) ? sql`(${test} AND ${hasTargetSql(field, scope)})` : test;
}

function relatedSql({ field, filter }: Filter & { kind: 'related' }, scope: Scope): Sql {
  const inner = { entity: field.target(), view: scope.view, alias: `${scope.alias}r` };
  const [near, far] = field.role === 'reference' ? [field, ID] : [ID, parentReferenceOf(field)];
  return sql`EXISTS (
    SELECT FROM ${rowsOf(inner.entity, inner.view, propertiesIn(filter))} ${raw(inner.alias)}
    WHERE ${columnOf(inner.alias, far)} = ${columnOf(scope.alias, near)} AND ${filterSql(filter, inner)})`;
}

export function mayDangle(field: RowField): field is ReferenceField & { mayDangle: true } {
  return field.role === 'reference' && field.mayDangle;
}

export function hasTargetSql(field: ReferenceField, scope: Scope): Sql {
  // The epochs that are missing are few, and are found once for all rows.
  if (scope.entity.type === Submission && !field.isOwn)
    return sql`${columnOf(scope.alias, field)} NOT IN (${unopenedEpochs(scope.view)})`;
  return relatedSql({ kind: 'related', field, filter: EVERYTHING }, scope);
}

export function lacksTargetSql(field: ReferenceField, scope: Scope): Sql {
  if (scope.entity.type === Submission && !field.isOwn)
    return sql`${columnOf(scope.alias, field)} = ANY(ARRAY(${unopenedEpochs(scope.view)}))`;
  return negate(hasTargetSql(field, scope), true);
}

/** A field as it reads: a reference with no target is null. */
export function shownSql(field: RowField, scope: Scope): Sql {
  const column = columnOf(scope.alias, field);
  return mayDangle(field) ? sql`CASE WHEN ${hasTargetSql(field, scope)} THEN ${column} END` : column;
}

/** A test of a null is false here, where SQL makes it unknown, so `not` gives exactly the other rows. */
function notSql(filter: Filter, scope: Scope): Sql {
  const [only, another] = conjunctsOf(filter);
  // As NOT EXISTS, PostgreSQL can stop at a parent's first child.
  if (only?.kind === 'related' && !another) return negate(relatedSql(only, scope), true);
  return sql`(${filterSql(filter, scope)}) IS NOT TRUE`;
}

function changedSql(block: number, scope: Scope): Sql {
  const { entity, alias } = scope;
  if (isFact(entity)) return sql`${positionSql(scope)} >= ${firstPositionOf(block)}`;
  return sql`(${raw(alias)}."changedBlock" >= ${block} OR ${raw(alias)}."changedAt" > ${logTimeAt(Math.max(0, block - 1))})`;
}

export function filterSql(filter: Filter, scope: Scope): Sql {
  switch (filter.kind) {
    case 'and':
    case 'or': {
      if (filter.filters.length === 0) return raw(String(filter.kind === 'and'));
      const parts = filter.filters.map((part) => filterSql(part, scope));
      return sql`(${join(parts, filter.kind === 'and' ? ' AND ' : ' OR ')})`;
    }
    case 'related':
      return relatedSql(filter, scope);
    case 'changed':
      return changedSql(filter.block, scope);
    case 'not':
      return notSql(filter.filter, scope);
    case 'null':
      if (mayDangle(filter.field))
        return (filter.negated ? hasTargetSql : lacksTargetSql)(filter.field, scope);
      return negate(sql`${columnOf(scope.alias, filter.field)} IS NULL`, filter.negated);
    default:
      return fieldTestSql(filter, scope);
  }
}
