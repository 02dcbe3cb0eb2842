import { EventFragment } from 'ethers';
import { type Contract, eventSignature, type Role } from '../../../sdk/contract.js';
import type { Log } from './actions.js';

/** Bytes stand for a string that is not valid UTF-8. */
type Value = number | bigint | string | Uint8Array;

export interface EventEncoder {
  readonly role: Role;
  readonly topic: string;
  /** Takes the arguments in the ABI's order. */
  encode(address: string, values: readonly Value[]): Log;
}

export function word(value: Value): string {
  const digits = typeof value === 'string' ? value.slice(2).toLowerCase() : value.toString(16);
  return digits.padStart(64, '0');
}

function text(value: Value): string {
  const bytes = value instanceof Uint8Array ? Buffer.from(value) : Buffer.from(String(value));
  return word(bytes.length) + bytes.toString('hex').padEnd(Math.ceil(bytes.length / 32) * 64, '0');
}

/** Encodes events of integers, addresses and strings. With ethers' coder, a benchmark would time the endpoint. */
export function eventEncoder<C extends Contract>(
  contract: C,
  name: keyof C['events'] & string,
): EventEncoder {
  const { inputs, topicHash } = EventFragment.from(eventSignature(contract, name));
  const parameters = inputs.map(({ type, indexed }) => ({ indexed, isText: type === 'string' }));
  const headBytes = 32 * parameters.filter(({ indexed }) => !indexed).length;

  function encode(address: string, values: readonly Value[]): Log {
    const topics = [topicHash];
    let head = '0x';
    let tail = '';
    for (const [index, { indexed, isText }] of parameters.entries()) {
      const value = values[index];
      if (value === undefined) throw new Error(`${name} takes ${parameters.length} arguments`);
      if (indexed) topics.push(`0x${word(value)}`);
      else head += word(isText ? headBytes + tail.length / 2 : value);
      if (isText) tail += text(value);
    }
    return { address, topics, data: head + tail };
  }

  return { role: contract.name as Role, topic: topicHash, encode };
}
