import type { Blockchain } from './blockchain.js';

/**
 * A network's seeded life on a simulated chain. The chain is the same however it is advanced. After
 * `chain.rewind(block)` the story goes on from that block, along another branch.
 */
export interface Story {
  readonly chain: Blockchain;
  mineEpochs(count: number): void;
  /** Mines until the chain has this block, and as little past it as the story allows. */
  mineTo(block: number): void;
}

/** The size of a story. Each network has its own defaults. */
export interface StorySize {
  readonly seed?: number;
  /** The closed days to mine at once. Part of the next day follows them. */
  readonly days?: number;
  readonly epochsPerDay?: number;
  /** How many nodes there are at first. */
  readonly nodes?: number;
}
