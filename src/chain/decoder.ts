import { EventFragment, type ParamType } from 'ethers/abi';
import type { RawLog } from './types.js';

/** Hex digits in a 32-byte word. */
const WORD = 64;
const ADDRESS_PADDING = '0'.repeat(24);

/** A log that does not have the shape of its event. */
export class DecodeError extends Error {
  override readonly name = 'DecodeError';
}

export interface EventDecoder {
  readonly topic: string;
  decode(log: Pick<RawLog, 'topics' | 'data'>): Record<string, bigint | string>;
}

/** Reads the value whose word starts at `start` of some hex. */
type Reader = (hex: string, start: number) => bigint | string;

/**
 * A decoder that slices words, for the types that Powerloom's events use: far faster than a general one.
 * Integers are bigint and addresses lower-case. Strings keep every character, with U+FFFD for bytes that are not UTF-8.
 */
export function eventDecoder(signature: string): EventDecoder {
  const { topicHash: topic, inputs, name: event } = EventFragment.from(signature);
  let [topicCount, dataLength] = [1, 2];
  const fields = inputs.map((input) => ({
    name: input.name,
    read: readerOf(input),
    topic: input.indexed ? topicCount++ : undefined,
    start: input.indexed ? 2 : (dataLength += WORD) - WORD,
  }));

  return {
    topic,
    decode({ topics, data }) {
      if (topics[0] !== topic) throw new DecodeError(`the first topic is not that of ${event}`);
      if (topics.length !== topicCount)
        throw new DecodeError(`expected ${topicCount} topics, found ${topics.length}`);
      if (data.length < dataLength) throw new DecodeError('the data is too short');
      const values: Record<string, bigint | string> = {};
      for (const field of fields) {
        values[field.name] = field.read(
          field.topic === undefined ? data : (topics[field.topic] ?? ''),
          field.start,
        );
      }
      return values;
    },
  };
}

function readerOf({ name, type, indexed }: ParamType): Reader {
  if (type === 'uint256') return (hex, start) => BigInt(`0x${hex.slice(start, start + WORD)}`);
  if (type === 'address') return (hex, start) => readAddress(hex, start, name);
  if (type === 'string' && !indexed) return (hex, start) => readString(hex, start, name);
  throw new Error(`The decoder cannot read ${name}, of type ${type}${indexed ? ' indexed' : ''}`);
}

function readAddress(hex: string, start: number, name: string): string {
  if (!hex.startsWith(ADDRESS_PADDING, start)) throw new DecodeError(`${name} is not an address`);
  return `0x${hex.slice(start + ADDRESS_PADDING.length, start + WORD).toLowerCase()}`;
}

function readString(hex: string, start: number, name: string): string {
  // A number too large to be exact is also far past the end of any data.
  const digitsAt = (at: number): number => 2 * parseInt(hex.slice(at, at + WORD), 16);
  const text = 2 + digitsAt(start) + WORD;
  const end = text <= hex.length ? text + digitsAt(text - WORD) : Infinity;
  if (end > hex.length) throw new DecodeError(`${name} runs past the end of the data`);
  return Buffer.from(hex.slice(text, end), 'hex').toString();
}
