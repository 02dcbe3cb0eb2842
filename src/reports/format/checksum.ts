import { getAddress } from 'ethers/address';
import { LRUCache } from 'lru-cache';

const known = new LRUCache<string, string>({ max: 10_000, memoMethod: (address) => getAddress(address) });

/** An address in mixed case. Each takes a hash, and a few signers fill a million rows, so they are kept. */
export function checksummed(address: string): string {
  return known.memo(address);
}

/** The order of the files' addresses: by their checksummed text, capitals first. */
export function byText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
