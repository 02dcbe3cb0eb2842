/** How often the indexer asks for things while it follows the head. */
export interface Pace {
  readonly pollMs: number;
  /** Whether new blocks are read in a few calls for each poll, and not checked header by header. */
  readonly savesCalls: boolean;
  /** How often finality is read, and with it how often the newly final blocks are read a second time. */
  readonly finalityMs: number;
}

/** Someone who waits this long between polls cares more for calls than for seconds. */
const SAVES_CALLS_FROM_MS = 5_000;
const POLLS_PER_FINALITY = 16;

export function paceOf(pollMs: number, savesCalls = pollMs >= SAVES_CALLS_FROM_MS): Pace {
  return { pollMs, savesCalls, finalityMs: savesCalls ? POLLS_PER_FINALITY * pollMs : 2_000 };
}
