import { AbiCoder, EventFragment, type ParamType } from 'ethers/abi';
import { keccak256 } from 'ethers/crypto';
import { type Contract, eventSignature } from '../sdk/contract.js';
import type { Log } from './types.js';

/** `bytes` are given as hex, and arrays and tuples as lists. A Uint8Array is a string that is not valid UTF-8. */
export type Value = number | bigint | boolean | string | Uint8Array | readonly Value[];

export interface EventEncoder {
  /** The name of the contract that has the event. */
  readonly contract: string;
  readonly topic: string;
  /** Takes the arguments in the ABI's order. */
  encode(address: string, values: readonly Value[]): Log;
}

/** An unsigned integer, an address or 32 bytes, as 64 hex digits. */
export function word(value: number | bigint | string): string {
  const digits = typeof value === 'string' ? value.slice(2).toLowerCase() : value.toString(16);
  return digits.padStart(64, '0');
}

const isText = ({ type }: ParamType): boolean => type === 'string' || type === 'bytes';

function digitsOf({ type }: ParamType, value: Value): string {
  return type === 'bytes' ? (value as string).slice(2) : Buffer.from(value as string).toString('hex');
}

const padded = (digits: string): string => digits.padEnd(Math.ceil(digits.length / 64) * 64, '0');

function isDynamic(type: ParamType): boolean {
  if (type.isArray()) return type.arrayLength < 0 || isDynamic(type.arrayChildren);
  return type.isTuple() ? type.components.some(isDynamic) : isText(type);
}

/** The usual types are encoded by hand. With ethers' coder, a benchmark would time the endpoint. */
function encoderOf(type: ParamType): (value: Value) => string {
  if (/^(uint\d+|address|bytes32)$/.test(type.type)) return (value) => word(value as bigint);
  if (!isText(type)) {
    return (value) =>
      AbiCoder.defaultAbiCoder()
        .encode([type], [value])
        .slice(isDynamic(type) ? 66 : 2);
  }
  return (value) => {
    const digits = digitsOf(type, value);
    return word(digits.length / 2) + padded(digits);
  };
}

/** Solidity's encoding of an indexed array or tuple: its members one after another, with no lengths or offsets. */
function inPlace(type: ParamType, value: Value): string {
  if (!type.isArray() && !type.isTuple())
    return isText(type) ? padded(digitsOf(type, value)) : encoderOf(type)(value);
  return (value as Value[])
    .map((member, index) => inPlace(type.arrayChildren ?? type.components?.[index] ?? type, member))
    .join('');
}

function topicEncoderOf(type: ParamType): (value: Value) => string {
  if (isText(type)) return (value) => keccak256(`0x${digitsOf(type, value)}`).slice(2);
  if (type.isArray() || type.isTuple()) return (value) => keccak256(`0x${inPlace(type, value)}`).slice(2);
  return encoderOf(type);
}

/** Encodes an event, whatever the types of its parameters. */
export function eventEncoder<C extends Contract>(
  contract: C,
  name: keyof C['events'] & string,
): EventEncoder {
  const { inputs, topicHash } = EventFragment.from(eventSignature(contract, name));
  const parameters = inputs.map((type) => ({
    place: type.indexed ? 'topic' : isDynamic(type) ? 'tail' : 'head',
    digits: type.indexed ? topicEncoderOf(type) : encoderOf(type),
  }));

  function encode(address: string, values: readonly Value[]): Log {
    const topics = [topicHash];
    // A number in the head stands for the offset of something in the tail.
    const head: (string | number)[] = [];
    let headBytes = 0;
    let tail = '';
    for (const [index, { place, digits }] of parameters.entries()) {
      const value = values[index];
      if (value === undefined) throw new Error(`${name} takes ${parameters.length} arguments`);
      const encoded = digits(value);
      if (place === 'topic') {
        topics.push(`0x${encoded}`);
      } else if (place === 'head') {
        head.push(encoded);
        headBytes += encoded.length / 2;
      } else {
        head.push(tail.length / 2);
        headBytes += 32;
        tail += encoded;
      }
    }
    let data = '0x';
    for (const part of head) data += typeof part === 'string' ? part : word(headBytes + part);
    return { address, topics, data: data + tail };
  }

  return { contract: contract.name, topic: topicHash, encode };
}
