import { GraphQLBoolean, GraphQLInt, GraphQLString } from 'graphql';
import { registerEnumType } from 'type-graphql';
import type { Meanings } from '../../model/description.js';
import { BigIntScalar, BytesScalar } from '../../model/scalars.js';
import type { ValueType } from '../../model/value-types.js';

const SCALARS = {
  Int: GraphQLInt,
  BigInt: BigIntScalar,
  Bytes: BytesScalar,
  String: GraphQLString,
  Boolean: GraphQLBoolean,
};

/** Declares a GraphQL enum, from what each of its values means. */
export function graphqlEnum(name: string, description: string, meanings: Meanings): object {
  const entries = Object.entries(meanings);
  const values = Object.fromEntries(entries.map(([value]) => [value, value]));
  const valuesConfig = Object.fromEntries(
    entries.map(([value, meaning]) => [value, { description: meaning }]),
  );
  registerEnumType(values, { name, description, valuesConfig });
  return values;
}

/** Each network has enums of its own, and they are declared when its schema first meets them. */
const enums = new WeakMap<object, object>();

export function graphqlTypeOf({ kind, enumeration }: ValueType): object {
  if (!enumeration) return SCALARS[kind as keyof typeof SCALARS];
  const declared =
    enums.get(enumeration) ?? graphqlEnum(enumeration.name, enumeration.description, enumeration.meanings);
  enums.set(enumeration, declared);
  return declared;
}
