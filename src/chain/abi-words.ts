// Single values are sliced out of their words, which is far faster than a general decoder. Strings keep every
// character, with U+FFFD for bytes that are not UTF-8.
import type { ParamType } from 'ethers/abi';

/** Hex digits in a 32-byte word. */
export const WORD = 64;
const ADDRESS_PADDING = '0'.repeat(24);

/** A log that does not have the shape of its event, or an answer that does not have that of its view. */
export class DecodeError extends Error {
  override readonly name = 'DecodeError';
}

/** Reads the value whose first word starts at `start` of some hex. */
type Reader = (hex: string, start: number) => unknown;

export function isComposite(type: ParamType): boolean {
  return type.isArray() || type.isTuple();
}

const readWord = (hex: string, start: number): string => `0x${hex.slice(start, start + WORD)}`;

export function readerOf(input: ParamType, name: string): Reader {
  const { type, indexed } = input;
  const isDynamic = type === 'string' || type === 'bytes';
  // Of these, a topic holds only the hash.
  if (isComposite(input) || (indexed && isDynamic)) return readWord;
  if (type === 'uint256') return (hex, start) => BigInt(readWord(hex, start));
  if (type === 'address') return (hex, start) => readAddress(hex, start, name);
  if (type === 'string') return (hex, start) => Buffer.from(readBytes(hex, start, name), 'hex').toString();
  if (type === 'bytes') return (hex, start) => `0x${readBytes(hex, start, name)}`;
  if (type === 'bool') return (hex, start) => readInteger(hex, start, name, type, 1) === 1n;
  const size = Number(/\d+$/.exec(type));
  if (type.startsWith('bytes')) return (hex, start) => `0x${hex.slice(start, start + 2 * size)}`;
  return (hex, start) => readInteger(hex, start, name, type, size);
}

function readInteger(hex: string, start: number, name: string, type: string, bits: number): bigint {
  const word = BigInt(readWord(hex, start));
  const value = type.startsWith('int') ? BigInt.asIntN(bits, word) : BigInt.asUintN(bits, word);
  if (BigInt.asUintN(256, value) !== word) throw new DecodeError(`${name} is not of the type ${type}`);
  return value;
}

function readAddress(hex: string, start: number, name: string): string {
  if (!hex.startsWith(ADDRESS_PADDING, start)) throw new DecodeError(`${name} is not an address`);
  return `0x${hex.slice(start + ADDRESS_PADDING.length, start + WORD).toLowerCase()}`;
}

function readBytes(hex: string, start: number, name: string): string {
  // A number too large to be exact is also far past the end of any data.
  const digitsAt = (at: number): number => 2 * parseInt(hex.slice(at, at + WORD), 16);
  const first = 2 + digitsAt(start) + WORD;
  const end = first <= hex.length ? first + digitsAt(first - WORD) : Infinity;
  if (end > hex.length) throw new DecodeError(`${name} runs past the end of the data`);
  return hex.slice(first, end);
}
