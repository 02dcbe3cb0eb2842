import type { Views } from './views.js';

/**
 * Recent state of the indexed chain, and of the chains in `--other-rpc-url`. None of it needs an archive node.
 * Asking for a chain that has no URL stops the indexer with an error that names the chain.
 */
export interface Chains {
  readonly indexedId: bigint;
  /**
   * For views that take a past time or number, and so give the same answer from then on. They are read at the head
   * of the indexed chain, or at the finalized block of another.
   */
  history(chainId: bigint): Promise<Views>;
  /** For views whose answer changes. They are read at the chain's finalized block, so read them in a poller. */
  finalized(chainId: bigint): Promise<Views>;
  /** Whether the block being handled or, on another chain, the finalized block has a later time than this. */
  hasPassed(chainId: bigint, time: number): Promise<boolean>;
}
