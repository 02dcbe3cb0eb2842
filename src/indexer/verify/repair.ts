import { sleep } from '../../support/cancel.js';
import type { Header } from '../../chain/types.js';
import { holdCursor } from '../../store/cursor.js';
import { rewind } from '../../store/rewind.js';
import { commitAndNotify } from '../../store/writer.js';
import { runIndexer } from '../indexer.js';
import type { Job } from '../leader.js';

/** It needs no writer's lock: a running indexer finds its cursor moved, and goes on from the new one. */
async function rewindTo({ database }: Job, header: Header): Promise<void> {
  await database.withSession((session) =>
    commitAndNotify(session, database.channel, async () => {
      const cursor = await holdCursor(session);
      if (cursor.number > header.number) await rewind(session, cursor, header, 'repair');
    }),
  );
}

/**
 * Rolls back to just before a block and indexes again, as far as the job says. One log can move a day's boundary or
 * a signer's node, so only mapping all that follows it again leaves what a clean run would.
 */
export async function repairFrom(block: number, job: Job): Promise<void> {
  let header: Header | null;
  while (!(header = await job.source.chain.header(block - 1))) await sleep(job.pollMs, job.signal);
  await rewindTo(job, header);
  await runIndexer(job);
  job.signal.throwIfAborted();
}
