import type { Header } from '../../chain/types.js';
import { raiseCheckAlerts } from '../../store/checks/alerts.js';
import { saveDistrusted } from '../../store/checks/blocks.js';
import { writeCheckResults } from '../../store/checks/results.js';
import { holdCursor } from '../../store/cursor.js';
import { rewind } from '../../store/rewind.js';
import { headView } from '../../store/view.js';
import { commitAndNotify } from '../../store/writer.js';
import { sleep } from '../../support/cancel.js';
import { LossFinder } from '../checks/reread.js';
import { runIndexer } from '../indexer.js';
import type { Job } from '../leader.js';
import type { Verdict } from './verify.js';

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
async function repairFrom(block: number, job: Job): Promise<void> {
  let header: Header | null;
  while (!(header = await job.source.chain.header(block - 1))) await sleep(job.pollMs, job.signal);
  await rewindTo(job, header);
  await runIndexer(job);
  job.signal.throwIfAborted();
}

/** Stores what the checks found, so that the API and the reports go by it too. */
export async function recordChecks(
  { database }: Job,
  { checks, head }: Verdict,
  { alerts }: { alerts: boolean },
): Promise<void> {
  if (checks.length === 0) return;
  await database.withSession((session) =>
    commitAndNotify(session, database.channel, async () => {
      const cursor = await holdCursor(session);
      if (cursor.rewindCount !== head.rewindCount) return;
      await writeCheckResults(session, checks);
      if (alerts)
        await raiseCheckAlerts(session, { number: cursor.number, timestamp: (await headView(session)).now });
    }),
  );
}

/** Indexes again from the first difference or lost log, if there is one. `onStart` is told that block. */
export async function repair(verdict: Verdict, job: Job, onStart: (block: number) => void): Promise<boolean> {
  await recordChecks(job, verdict, { alerts: false });
  const loss = await new LossFinder().find({ ...job, head: verdict.head }, verdict.checks);
  if (loss) await job.database.write((session) => saveDistrusted(session, loss.marks));
  const block = Math.min(verdict.differences[0]?.block ?? Infinity, loss?.block ?? Infinity);
  if (block === Infinity) return false;
  onStart(block);
  await repairFrom(block, job);
  return true;
}
