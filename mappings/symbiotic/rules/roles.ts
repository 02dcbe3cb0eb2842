import { keccak256 } from 'ethers/crypto';
import { concat, toBeArray, toUtf8Bytes } from 'ethers/utils';

/** Draws the holders of a role from the header's hash. If there are too few candidates, all hold it. */
export function drawRole<T>(
  role: 'AGGREGATOR' | 'COMMITTER',
  count: bigint,
  candidates: readonly T[],
  headerHash: string,
): Set<T> {
  const taken = new Set<number>();
  for (let draw = 1; draw <= count && draw <= candidates.length; draw++) {
    const seed = BigInt(keccak256(concat([toUtf8Bytes(role), headerHash, toBeArray(draw)])));
    let index = Number(seed % BigInt(candidates.length));
    while (taken.has(index)) index = (index + 1) % candidates.length;
    taken.add(index);
  }
  return new Set(candidates.filter((_, index) => taken.has(index)));
}
