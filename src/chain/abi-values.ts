// Values of every ABI type as handlers get them: see src/sdk/contract.ts.
import { AbiCoder, ParamType } from 'ethers/abi';
import { DecodeError, isComposite, readerOf, WORD } from './abi-words.js';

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

function singleValuesDecoder(types: readonly ParamType[]): (data: string) => unknown[] {
  const readers = types.map((type, place) => readerOf(type, type.name || String(place)));
  return (data) => {
    if (data.length < 2 + WORD * types.length) throw new DecodeError('the data is too short');
    return readers.map((read, place) => read(data, 2 + WORD * place));
  };
}

/** Gives a function that decodes values of these types, in order. It throws on bytes of another shape. */
export function valuesDecoder(types: readonly ParamType[]): (data: string) => unknown[] {
  if (!types.some(isComposite)) return singleValuesDecoder(types);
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

/** Checks ask thousands of views about a number or an address, and these need no general encoder. */
function wordOf({ type }: ParamType, value: unknown): string | undefined {
  if (type === 'uint256' && typeof value === 'bigint' && BigInt.asUintN(256, value) === value)
    return value.toString(16).padStart(WORD, '0');
  if (type === 'address' && typeof value === 'string' && /^0x[0-9a-f]{40}$/.test(value))
    return value.slice(2).padStart(WORD, '0');
  return undefined;
}

export function encodeValues(types: readonly ParamType[], values: readonly unknown[]): string {
  const words = types.map((type, place) => wordOf(type, values[place]));
  if (!words.includes(undefined)) return `0x${words.join('')}`;
  return AbiCoder.defaultAbiCoder().encode(
    types,
    types.map((type, place) => encodable(type, values[place])),
  );
}
