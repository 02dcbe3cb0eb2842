import { type EntityDefinition, isFact, type ReferenceField, type RowField } from '../../model/definition.js';
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { firstPositionOf, lastPositionOf } from '../../rules/position.js';
import { rowsOf } from '../../store/sources/rows.js';
import { inBlocks, logTimeAt, type View } from '../../store/view.js';
import { parentReferenceOf } from './fields.js';
import { EVERYTHING, type FieldTest, type Filter } from './query.js';
import { arraySql, columnOf, textSql, valueSql } from './value-sql.js';

/** The rows that a filter is about. */
export interface Scope {
  readonly entity: EntityDefinition;
  readonly view: View;
  readonly alias: string;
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

/** A fact's block is part of its id, so a test of the one is a range of the other, which has an index. */
function blockTestSql(test: FieldTest, id: Sql): Sql | undefined {
  if (test.kind === 'compare') {
    const bound = ['>', '<='].includes(test.comparison) ? lastPositionOf : firstPositionOf;
    return sql`${id} ${raw(test.comparison)} ${bound(Number(test.value))}`;
  }
  if (test.kind !== 'in' || test.negated || test.values.length > MOST_BLOCK_RANGES) return undefined;
  const ranges = test.values.map((block) => inBlocks(id, Number(block), Number(block)));
  return sql`(${join(ranges, ' OR ')})`;
}

function relatedSql({ field, filter }: Filter & { kind: 'related' }, scope: Scope): Sql {
  const inner = { entity: field.target(), view: scope.view, alias: `${scope.alias}r` };
  const [near, far] = field.role === 'reference' ? [field, ID] : [ID, parentReferenceOf(field)];
  return sql`EXISTS (
    SELECT FROM ${rowsOf(inner.entity, inner.view)} ${raw(inner.alias)}
    WHERE ${columnOf(inner.alias, far)} = ${columnOf(scope.alias, near)} AND ${filterSql(filter, inner)})`;
}

export function mayDangle(field: RowField): field is ReferenceField & { mayDangle: true } {
  return field.role === 'reference' && field.mayDangle;
}

export function hasTargetSql(field: ReferenceField, scope: Scope): Sql {
  return relatedSql({ kind: 'related', field, filter: EVERYTHING }, scope);
}

function changedSql(block: number, { entity, alias }: Scope): Sql {
  if (isFact(entity)) return sql`${columnOf(alias, ID)} >= ${firstPositionOf(block)}`;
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
    case 'null':
      return mayDangle(filter.field)
        ? negate(hasTargetSql(filter.field, scope), !filter.negated)
        : negate(sql`${columnOf(scope.alias, filter.field)} IS NULL`, filter.negated);
    default: {
      const { field } = filter;
      const isBlock = isFact(scope.entity) && field.property === 'blockNumber';
      const test =
        (isBlock ? blockTestSql(filter, columnOf(scope.alias, ID)) : undefined) ??
        testSql(filter, columnOf(scope.alias, field));
      // PostgreSQL guesses that one row in 200 has a given status, and then sorts them all. Of this it guesses half.
      if (field.type.kind === 'Enum' && field.column === undefined) return sql`coalesce(${test}, false)`;
      return mayDangle(field) ? sql`(${test} AND ${hasTargetSql(field, scope)})` : test;
    }
  }
}
