import type { Header, LogRange } from '../chain/types.js';
import { PendingChanges } from '../store/commit.js';
import type { Mapper } from './mapper.js';

/** Mapping waits for the database once it holds this many logs that are not being written. */
const MOST_LOGS_WAITING = 20_000;

export interface Batch {
  readonly changes: PendingChanges;
  readonly to: Header;
  readonly logCount: number;
}

/**
 * Maps ranges and commits them, the next batch being mapped while the last is written. A slow database gets
 * larger batches. Returns false if a range did not continue from the block before it.
 */
export async function advance(
  ranges: AsyncIterable<LogRange>,
  lastHash: string | null,
  mapper: Mapper,
  commit: (batch: Batch) => Promise<void>,
): Promise<boolean> {
  let mapped: Batch | undefined;
  const write = { done: Promise.resolve(), isBusy: false };

  async function flush(): Promise<void> {
    await write.done;
    if (!mapped) return;
    write.isBusy = true;
    write.done = commit(mapped).finally(() => (write.isBusy = false));
    // A failure is thrown by whichever wait comes next.
    write.done.catch(() => undefined);
    mapped = undefined;
  }

  try {
    let hash = lastHash;
    for await (const { parentHash, to, logs } of ranges) {
      if (hash !== null && parentHash !== hash) return false;
      await mapper.map(logs);
      hash = to.hash;
      const changes = mapped?.changes ?? new PendingChanges();
      changes.add(mapper.take());
      mapped = { changes, to, logCount: (mapped?.logCount ?? 0) + logs.length };
      if (!write.isBusy || mapped.logCount >= MOST_LOGS_WAITING) await flush();
    }
    await flush();
    return true;
  } finally {
    await write.done;
  }
}
