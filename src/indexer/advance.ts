import { setImmediate } from 'node:timers/promises';
import type { Header, LogRange } from '../chain/types.js';
import { PendingChanges } from '../store/commit.js';
import type { Mapper } from './mapper.js';

/** Mapping waits for the database once it holds this many rows that are not being written. */
const MOST_ROWS_WAITING = 40_000;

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
  let waiting: Batch | undefined;
  /** The commit under way, and the last one asked for. A failure passes down the line to whoever waits next. */
  let [current, last] = [Promise.resolve(), Promise.resolve()];
  const failed = new AbortController();

  function commitWaiting(): Promise<void> | undefined {
    const batch = waiting;
    waiting = undefined;
    return batch && commit(batch);
  }

  try {
    let hash = lastHash;
    for await (const range of ranges) {
      const { parentHash, to, logs } = range;
      if (hash !== null && parentHash !== hash) return false;
      await mapper.map(range);
      hash = to.hash;
      failed.signal.throwIfAborted();
      if (!waiting) {
        [current, last] = [last, last.then(commitWaiting)];
        last.catch((error: unknown) => failed.abort(error));
      }
      const changes = waiting?.changes ?? new PendingChanges(mapper.store.journal.model);
      changes.add(mapper.take());
      waiting = { changes, to, logCount: (waiting?.logCount ?? 0) + logs.length };
      // Ranges that are ready would otherwise be mapped in one go, while commits, replies and the writer's heartbeat wait.
      await (changes.size >= MOST_ROWS_WAITING ? current : setImmediate());
    }
    return true;
  } finally {
    await last;
  }
}
