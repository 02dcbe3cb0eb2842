import { keccak256 } from 'ethers/crypto';
import type { LogQuery } from './types.js';

/** Tells from a block's bloom filter whether it may hold a log of the query. `false` is certain. */
export function bloomTest({ addresses, topics }: LogQuery): (bloom: string | undefined) => boolean {
  const [addressBits, topicBits] = [addresses.map(bitsOf), topics.map(bitsOf)];
  return (bloom) => {
    if (bloom === undefined) return true;
    const holds = (bits: number[]): boolean => bits.every((bit) => isSet(bloom, bit));
    return addressBits.some(holds) && topicBits.some(holds);
  };
}

/** Whether so many bits are set that the filter matches almost anything, as on a busy chain. */
export function isCrowded(bloom: string): boolean {
  return bloom.replaceAll('0', '').length > bloom.length / 2;
}

/** A value sets three of 2,048 bits, named by the first three pairs of bytes of its hash. */
function bitsOf(value: string): number[] {
  const hash = keccak256(value);
  return [2, 6, 10].map((start) => parseInt(hash.slice(start, start + 4), 16) % 2048);
}

function isSet(bloom: string, bit: number): boolean {
  const digit = parseInt(bloom.charAt(bloom.length - 1 - (bit >> 2)), 16);
  return (digit & (1 << (bit & 3))) !== 0;
}
