// A row as the JSON that clients get, written by PostgreSQL. It must match what the scalars serialise, byte for byte.
import type { RowField } from '../../model/definition.js';
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { formatPositionSql } from '../../store/positions.js';
import { columnOf, typeOf } from './value-sql.js';

/** An object's members in order. Each is a constant, a field of the row, or an object made from a reference. */
export type Shape = ReadonlyMap<string, string | { readonly field: RowField; readonly inner?: Shape }>;

/** Literal text, from the schema's names alone, and expressions. */
type Part = string | Sql;

function concatSql(parts: readonly Part[]): Sql {
  const merged = parts.reduce<Part[]>((all, part) => {
    const last = all.at(-1);
    return typeof last === 'string' && typeof part === 'string' ? all.with(-1, last + part) : [...all, part];
  }, []);
  return sql`concat(${join(merged.map((part) => (typeof part === 'string' ? raw(`'${part}'`) : part)))})`;
}

function valueParts(field: RowField, column: Sql): Part[] {
  if (field.role === 'key' && field.format === 'position') return ['"', formatPositionSql(column), '"'];
  if (typeOf(field) === 'bytea') return ['"0x', sql`encode(${column}, 'hex')`, '"'];
  const { kind } = field.type;
  if (kind === 'String' || kind === 'Boolean') return [sql`to_json(${column})`];
  return kind === 'Int' && field.role !== 'key' ? [column] : ['"', column, '"'];
}

function objectParts(shape: Shape, columnFor: (field: RowField) => Sql): Part[] {
  const members = [...shape].flatMap(([name, member], i): Part[] => {
    const label = `${i > 0 ? ',' : ''}"${name}":`;
    if (typeof member === 'string') return [`${label}"${member}"`];
    const { field, inner } = member;
    const column = columnFor(field);
    const parts = inner ? objectParts(inner, () => column) : valueParts(field, column);
    if (!field.nullable) return [label, ...parts];
    return [label, sql`CASE WHEN ${column} IS NULL THEN 'null' ELSE ${concatSql(parts)} END`];
  });
  return ['{', ...members, '}'];
}

/** Of the rows that go by the name `alias`. It is quicker than `json_agg`. */
export function jsonSql(shape: Shape, alias: string): Sql {
  return concatSql(objectParts(shape, (field) => columnOf(alias, field)));
}
