// An epoch takes one hash for each node. This keccak256 is six times as fast as that of ethers.
import { createKeccak } from 'hash-wasm';

const keccak = await createKeccak(256);

/** The first `count` of some items, sorted by keccak256(abi.encode(seed, position)). */
export function orderOf<Item>(items: readonly Item[], seed: bigint, count: number): Item[] {
  const encoded = Buffer.from(seed.toString(16).padStart(64, '0').padEnd(128, '0'), 'hex');
  const ranked = items.map((item, position) => {
    encoded.writeUInt32BE(position, encoded.length - 4);
    return { item, hash: keccak.init().update(encoded).digest('binary') };
  });
  return ranked
    .sort((a, b) => Buffer.compare(a.hash, b.hash))
    .slice(0, count)
    .map(({ item }) => item);
}
