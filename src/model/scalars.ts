import { GraphQLError, GraphQLScalarType, Kind, print, type ValueNode } from 'graphql';

/** Twice the digits of a uint256: room for any sum, and too short to make parsing slow. */
const INTEGER = /^[+-]?\d{1,156}$/;
const HEX = /^(?:0x)?((?:[0-9a-f]{2})*)$/i;

function refuse(scalar: string, value: unknown, expected: string): never {
  throw new GraphQLError(
    `${scalar} cannot represent ${JSON.stringify(value).slice(0, 100)}: give ${expected}.`,
  );
}

function parseBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number' && Number.isSafeInteger(value)) return BigInt(value);
  if (typeof value === 'string' && INTEGER.test(value)) return BigInt(value);
  return refuse('BigInt', value, 'a whole number, in quotes if it is large');
}

function parseBytes(value: unknown): string {
  const digits = typeof value === 'string' ? HEX.exec(value)?.[1] : undefined;
  if (digits === undefined) return refuse('Bytes', value, 'a string with an even number of hex digits');
  return `0x${digits.toLowerCase()}`;
}

function textOf(node: ValueNode): string {
  return node.kind === Kind.STRING ? node.value : print(node);
}

export const BigIntScalar = new GraphQLScalarType<bigint, string>({
  name: 'BigInt',
  description:
    'A whole number of any size. It goes out as a decimal string, and comes in as a string or an integer.',
  serialize: String,
  parseValue: parseBigInt,
  parseLiteral: (node) => parseBigInt(textOf(node)),
});

export const BytesScalar = new GraphQLScalarType<string, string>({
  name: 'Bytes',
  description:
    'Bytes in hex. They go out in lower case with `0x`, and come in in any case, with or without it.',
  serialize: String,
  parseValue: parseBytes,
  parseLiteral: (node) => parseBytes(node.kind === Kind.STRING ? node.value : null),
});
