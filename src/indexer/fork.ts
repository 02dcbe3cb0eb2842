import type { Chain } from '../chain/chain.js';
import type { Header } from '../chain/types.js';
import type { BlockId, Cursor } from '../store/cursor.js';
import { UserError } from '../support/errors.js';

/** One node on a stale branch must not be able to stop the indexer. */
const FINALITY_CHECKS = 5;

/** The newest block up to a number whose hash the index knows. */
export type KnownBlocks = (upTo: number) => Promise<BlockId | undefined>;

/**
 * The newest block after `floor` that the index and the chain agree on, found by halving.
 * Returns nothing if a node lacked a block: it is behind, and the question must wait.
 */
export async function lastSharedBlock(
  chain: Chain,
  known: KnownBlocks,
  floor: Header,
  top: number,
): Promise<Header | undefined> {
  let [shared, low, high] = [floor, floor.number, top];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const block = await known(middle);
    if (block && block.number > low) {
      const header = await chain.header(block.number);
      if (!header) return undefined;
      if (header.hash !== block.hash) {
        high = block.number - 1;
        continue;
      }
      shared = header;
    }
    low = middle;
  }
  return shared;
}

/**
 * The block under which no reorganisation may reach; nothing if a node lacked it. It fails if the chain
 * has replaced that block or, where the head is lower, the last known one under the head.
 */
export async function finalityFloor(
  chain: Chain,
  known: KnownBlocks,
  cursor: Cursor,
  head: Header,
): Promise<Header | undefined> {
  const { finalizedBlock: number, finalizedHash: hash } = cursor;
  if (number === null || hash === null) return (await chain.header(0)) ?? undefined;
  const final = number <= head.number ? { number, hash } : await known(head.number);
  for (let checks = 1; final; checks++) {
    const header = await chain.header(final.number);
    if (!header || header.hash === final.hash) return header ?? undefined;
    if (checks < FINALITY_CHECKS) continue;
    throw new UserError(
      `Finalized block ${final.number} was indexed as ${final.hash}, but the endpoint now gives ${header.hash}. ` +
        'Check that it serves the right chain; if it does, the chain was reorganised below finality, ' +
        'and `loomdex verify --repair` will follow it.',
    );
  }
  return undefined;
}
