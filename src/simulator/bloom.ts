import { keccak256 } from 'ethers/crypto';
import { getBytes } from 'ethers/utils';
import { LRUCache } from 'lru-cache';
import type { Log } from './types.js';

/** The three bits of 2,048 that an address or topic sets. Most recur, and Keccak is slow. */
const bitsOf = new LRUCache<string, number[]>({
  max: 10_000,
  memoMethod(value) {
    const hash = Buffer.from(getBytes(keccak256(value)));
    return [0, 2, 4].map((offset) => hash.readUInt16BE(offset) & 2047);
  },
});

/** The `logsBloom` of a block or receipt. */
export function bloomOf(logs: readonly Log[]): string {
  const bloom = Buffer.alloc(256);
  for (const { address, topics } of logs) {
    for (const bit of [address, ...topics].flatMap((value) => bitsOf.memo(value))) {
      const offset = 255 - (bit >> 3);
      bloom.writeUInt8(bloom.readUInt8(offset) | (1 << (bit & 7)), offset);
    }
  }
  return `0x${bloom.toString('hex')}`;
}
