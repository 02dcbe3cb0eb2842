import type { ColumnOptions } from 'typeorm';
import type { Meanings } from './description.js';

export type ColumnType = 'integer' | 'bigint' | 'numeric' | 'bytea' | 'text' | 'boolean' | 'jsonb';

/** How one kind of value lies in PostgreSQL, and what it is to the API. */
export interface ValueType {
  /** Decides its GraphQL type and its filters. The API shows no field of the kind `Internal`. */
  readonly kind: 'Int' | 'BigInt' | 'Bytes' | 'String' | 'Boolean' | 'Enum' | 'Internal';
  readonly column: ColumnOptions & { type: ColumnType };
  readonly enumeration?: { readonly name: string; readonly description: string; readonly meanings: Meanings };
  /** Of a list: the type of its items. */
  readonly item?: ValueType;
}

/** A `number`. */
export const Int: ValueType = { kind: 'Int', column: { type: 'integer' } };

/** A `number` that may pass 2^31 but never 2^53: a time in Unix seconds, a position, a chain id. */
export const Int53: ValueType = { kind: 'BigInt', column: { type: 'bigint' } };

/** A `bigint`. */
export const Uint256: ValueType = { kind: 'BigInt', column: { type: 'numeric', precision: 78, scale: 0 } };

/** A `string` of lower-case hex with `0x`. */
export const Bytes: ValueType = {
  kind: 'Bytes',
  column: {
    type: 'bytea',
    transformer: {
      to: (hex: unknown): unknown => (typeof hex === 'string' ? Buffer.from(hex.slice(2), 'hex') : hex),
      // The connection's own parser has already made it hex.
      from: (hex: unknown): unknown => hex,
    },
  },
};

export const Text: ValueType = { kind: 'String', column: { type: 'text' } };

export const Bool: ValueType = { kind: 'Boolean', column: { type: 'boolean' } };

export const Json: ValueType = { kind: 'Internal', column: { type: 'jsonb' } };

/** A `NodeId`. On each network it becomes `Int` or, where nodes are addresses, `Text`. */
export const NodeKey: ValueType = { ...Int };

/** An array of integers, bytes or node ids. */
export function listOf(item: ValueType): ValueType {
  return { kind: 'Internal', column: { ...item.column, array: true }, item };
}

/** An enum, from what each of its values means. It is stored by name, so values can be added freely. */
export function enumOf(name: string, description: string, meanings: Meanings): ValueType {
  return { kind: 'Enum', column: { type: 'text' }, enumeration: { name, description, meanings } };
}
