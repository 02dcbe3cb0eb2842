// Values of every ABI type as handlers get them: see src/sdk/contract.ts.
import { AbiCoder, ParamType } from 'ethers/abi';

/** ethers throws on a string that is not UTF-8, so strings are read as bytes. */
function withoutStrings(type: ParamType): ParamType {
  return ParamType.from(type.format('sighash').replace(/\bstring\b/g, 'bytes'));
}

function membersOf(types: readonly ParamType[], values: readonly unknown[]): Record<string, unknown> {
  return Object.fromEntries(types.map((type, place) => [type.name || place, plain(type, values[place])]));
}

function plain(type: ParamType, value: unknown): unknown {
  if (type.isArray()) return Array.from(value as unknown[], (item) => plain(type.arrayChildren, item));
  if (type.isTuple()) return membersOf(type.components, value as unknown[]);
  if (type.type === 'string') return Buffer.from((value as string).slice(2), 'hex').toString();
  return type.type === 'address' ? (value as string).toLowerCase() : value;
}

/** Gives a function that decodes values of these types, in order. It throws on bytes of another shape. */
export function valuesDecoder(types: readonly ParamType[]): (data: string) => unknown[] {
  const readable = types.map(withoutStrings);
  return (data) => {
    const decoded = AbiCoder.defaultAbiCoder().decode(readable, data);
    return types.map((type, place) => plain(type, decoded[place]));
  };
}

/** A tuple may be given as an object, by name or by place. */
function encodable(type: ParamType, value: unknown): unknown {
  if (type.isArray()) return (value as unknown[]).map((item) => encodable(type.arrayChildren, item));
  if (!type.isTuple()) return value;
  const members = value as Record<string, unknown>;
  return type.components.map((member, place) => encodable(member, members[member.name] ?? members[place]));
}

export function encodeValues(types: readonly ParamType[], values: readonly unknown[]): string {
  return AbiCoder.defaultAbiCoder().encode(
    types,
    types.map((type, place) => encodable(type, values[place])),
  );
}
