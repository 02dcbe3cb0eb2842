// What a check can read of the index's past.

/** What the index holds of an epoch. Each block is that of the first such log, or null if there was none. */
export interface EpochRecord {
  readonly number: bigint;
  readonly openedAt: number | null;
  readonly openedBlock: number | null;
  readonly workBlock: number | null;
  readonly completedBlock: number | null;
}

/** What a node's operator has earned since its last REWARD_CLAIM. */
export interface Unclaimed {
  readonly amount: bigint;
  /** How many rewards that is the sum of. */
  readonly count: number;
  /** The block of that claim, or 0 if it has made none. */
  readonly sinceBlock: number;
}
