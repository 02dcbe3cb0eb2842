/**
 * A position is a log's place in the chain as one integer: its block times a million, plus its index there.
 * It is the key of every fact, so that chain order, "up to block N" and rollback are all ranges of one index.
 * No block has gas for a million logs, and the last position of block 2^31 is still a safe integer.
 */
export const POSITIONS_PER_BLOCK = 1_000_000;

export const ID_DIGITS = 16;

export function positionOf(blockNumber: number, index: number): number {
  return blockNumber * POSITIONS_PER_BLOCK + index;
}

export function firstPositionOf(blockNumber: number): number {
  return positionOf(blockNumber, 0);
}

export function lastPositionOf(blockNumber: number): number {
  return positionOf(blockNumber, POSITIONS_PER_BLOCK - 1);
}

export function blockOf(position: number): number {
  return Math.floor(position / POSITIONS_PER_BLOCK);
}

/** The id that clients see. It has a fixed width, so it sorts the same as text and as a number. */
export function formatPosition(position: number): string {
  return String(position).padStart(ID_DIGITS, '0');
}
