import { Random } from './random.js';

/** The position that stands for a block itself, beside the indexes of its transactions. */
export const HEADER = 0xffffffff;

const bytes = Buffer.alloc(32);

/**
 * The hash of a block or transaction. It looks random, as a database's indexes would find a real one, but its
 * last two words hold its place, masked by the first two. So none has to be stored to be looked up.
 */
export function hashAt(branch: number, block: number, position: number): string {
  const random = new Random(branch, block, position);
  for (let offset = 0; offset < 24; offset += 4) bytes.writeUInt32BE(random.word(), offset);
  bytes.writeInt32BE(bytes.readInt32BE(0) ^ block, 24);
  bytes.writeInt32BE(bytes.readInt32BE(4) ^ position, 28);
  return `0x${bytes.toString('hex')}`;
}

/** Where a hash claims to be. Only making it again shows whether it is. */
export function placeOf(hash: string): { block: number; position: number } {
  bytes.write(hash.slice(2), 'hex');
  return {
    block: (bytes.readInt32BE(0) ^ bytes.readInt32BE(24)) >>> 0,
    position: (bytes.readInt32BE(4) ^ bytes.readInt32BE(28)) >>> 0,
  };
}

/** Stands for an input that no indexer reads. By default it is as long as a call with two arguments. */
export function fillerInput(transactionHash: string, length = 68): string {
  return `0x${''.padEnd(length * 2, transactionHash.slice(2))}`;
}
