import type { RowField } from '../../model/definition.js';
import { identifier, raw, type Sql, sql } from '../../postgres/sql.js';
import { formatPositionSql } from '../../store/positions.js';
import type { Value } from './query.js';

/** A stored integer is below 2^53, so any value past this compares as this does. */
const BEYOND_INTEGERS = 2n ** 62n;

/** A field of the rows that go by the name `alias`. */
export function columnOf(alias: string, { property }: Pick<RowField, 'property'>): Sql {
  return sql`${raw(alias)}.${identifier(property)}`;
}

/** A type that the field's indexes can compare with, and that holds any value that a client gives. */
export function typeOf(field: RowField): 'bigint' | 'numeric' | 'bytea' | 'text' | 'boolean' {
  const { type } = field.type.column;
  if (type === 'jsonb') throw new Error(`${field.property} is JSON, which the API does not compare`);
  return type === 'integer' ? 'bigint' : type;
}

function encode(field: RowField, value: Value | number): Value | number {
  if (typeOf(field) === 'bytea') return `\\x${String(value).slice(2)}`;
  if (typeOf(field) !== 'bigint' || typeof value !== 'bigint') return value;
  if (value > BEYOND_INTEGERS) return BEYOND_INTEGERS;
  return value < -BEYOND_INTEGERS ? -BEYOND_INTEGERS : value;
}

export function valueSql(field: RowField, value: Value | number): Sql {
  return sql`${encode(field, value)}::${raw(typeOf(field))}`;
}

export function arraySql(field: RowField, values: readonly (Value | number)[]): Sql {
  return sql`${values.map((value) => encode(field, value))}::${raw(typeOf(field))}[]`;
}

/** A column as clients see it written. */
export function textSql(field: RowField, column: Sql): Sql {
  const text = typeOf(field) === 'bytea' ? sql`'0x' || encode(${column}, 'hex')` : sql`${column}::text`;
  return sql`((${text}) COLLATE "C")`;
}

/** A position comes out as the id that clients see, which spares each row a resolver. */
export function outputSql(field: RowField, column: Sql): Sql {
  return field.role === 'key' && field.format === 'position' ? formatPositionSql(column) : column;
}

export function directed(key: Sql, descending: boolean): Sql {
  return descending ? sql`${key} DESC` : key;
}
