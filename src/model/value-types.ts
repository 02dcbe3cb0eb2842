import { GraphQLBoolean, GraphQLInt, GraphQLString } from 'graphql';
import { registerEnumType } from 'type-graphql';
import type { ColumnOptions } from 'typeorm';
import { BigIntScalar, BytesScalar } from './scalars.js';

/** How one kind of value shows in GraphQL and lies in PostgreSQL. */
export interface ValueType {
  /** Decides which filters a field gets. */
  readonly kind: 'Int' | 'BigInt' | 'Bytes' | 'String' | 'Boolean' | 'Enum';
  readonly graphql: object;
  readonly column: ColumnOptions & { type: 'integer' | 'bigint' | 'numeric' | 'bytea' | 'text' | 'boolean' };
}

/** A `number`. */
export const Int: ValueType = { kind: 'Int', graphql: GraphQLInt, column: { type: 'integer' } };

/** A `number` that may pass 2^31 but never 2^53: a time in Unix seconds, a position, a chain id. */
export const Int53: ValueType = { kind: 'BigInt', graphql: BigIntScalar, column: { type: 'bigint' } };

/** A `bigint`. */
export const Uint256: ValueType = {
  kind: 'BigInt',
  graphql: BigIntScalar,
  column: { type: 'numeric', precision: 78, scale: 0 },
};

/** A `string` of lower-case hex with `0x`. */
export const Bytes: ValueType = {
  kind: 'Bytes',
  graphql: BytesScalar,
  column: {
    type: 'bytea',
    transformer: {
      to: (hex: unknown): unknown => (typeof hex === 'string' ? Buffer.from(hex.slice(2), 'hex') : hex),
      // The connection's own parser has already made it hex.
      from: (hex: unknown): unknown => hex,
    },
  },
};

export const Text: ValueType = { kind: 'String', graphql: GraphQLString, column: { type: 'text' } };

export const Bool: ValueType = { kind: 'Boolean', graphql: GraphQLBoolean, column: { type: 'boolean' } };

/** An enum, from what each of its values means. It is stored by name, so values can be added freely. */
export function enumOf(name: string, description: string, meanings: Record<string, string>): ValueType {
  const entries = Object.entries(meanings);
  const values = Object.fromEntries(entries.map(([value]) => [value, value]));
  const valuesConfig = Object.fromEntries(
    entries.map(([value, meaning]) => [value, { description: meaning }]),
  );
  registerEnumType(values, { name, description, valuesConfig });
  return { kind: 'Enum', graphql: values, column: { type: 'text' } };
}
