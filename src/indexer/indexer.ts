import { addAbortListener } from 'node:events';
import { readCursor } from '../store/cursor.js';
import { hasDeferredIndexes } from '../store/deferred-indexes.js';
import { isPassingFailure } from '../postgres/failures.js';
import type { Session } from '../postgres/session.js';
import { StalledWriterWatch, Writer } from '../store/writer.js';
import { rest, sleep } from '../support/cancel.js';
import { codeOf, messageOf } from '../support/errors.js';
import { type Job, Leader } from './leader.js';

const RETRY_MS = 500;
const LONGEST_RETRY_MS = 30_000;
/** How long a commit that is under way may take once the job is told to stop. */
const STOP_GRACE_MS = 5000;
/** A statement that an administrator or a time-out cancelled, or that gave up waiting for a lock. */
const CANCELLED = new Set(['57014', '55P03']);

/** The block at which a job ends, or Infinity. */
async function endOf({ once, toBlock = Infinity, source }: Job): Promise<number> {
  return once ? Math.min(toBlock, (await source.chain.head()).number) : toBlock;
}

/** Waits for the writer's lock. Gives nothing if the writer has done this job in the meantime. */
async function becomeWriter(job: Job): Promise<Writer | undefined> {
  let writer = await Writer.tryAcquire(job.database);
  if (writer) return writer;
  job.logger.info({}, 'Another indexer is writing; standing by to take over');
  const watch = new StalledWriterWatch(job.database);
  const end = await endOf(job);
  async function isDone(session: Session): Promise<boolean> {
    await watch.check(session);
    return (await readCursor(session)).number >= end && !(await hasDeferredIndexes(session));
  }
  while (!(writer = await Writer.tryAcquire(job.database))) {
    if (await job.database.withSession(isDone)) return undefined;
    await sleep(RETRY_MS, job.signal);
  }
  job.logger.info({}, 'Took over as the writer');
  return writer;
}

async function lead(job: Job, writer: Writer, onCommit: () => void): Promise<void> {
  const stopping = addAbortListener(job.signal, () =>
    setTimeout(() => void writer.close(), STOP_GRACE_MS).unref(),
  );
  try {
    await new Leader(job, writer, onCommit).run();
  } finally {
    stopping[Symbol.dispose]();
    await writer.close();
  }
}

/**
 * Indexes until the job is done or its signal aborts. It waits out a database that is away or full, and
 * stands by while another process is the writer. Each term starts from what is committed, so nothing is lost or doubled.
 */
export async function runIndexer(job: Job): Promise<void> {
  let trouble = { causes: new Set<string>(), failedTerms: 0 };
  const onCommit = (): void => {
    trouble = { causes: new Set<string>(), failedTerms: 0 };
  };
  while (!job.signal.aborted) {
    let writer: Writer | undefined;
    try {
      writer = await becomeWriter(job);
      if (writer) await lead(job, writer, onCommit);
      return;
    } catch (error) {
      if (job.signal.aborted as boolean) return;
      if (!isPassingFailure(error) && !CANCELLED.has(codeOf(error) ?? '')) throw error;
      const cause = messageOf(error);
      if (!trouble.causes.has(cause))
        job.logger.warn({}, `The database failed (${cause}); trying again until it is back`);
      trouble.causes.add(cause);
      // Each term fetches its blocks anew, so a full disk must not be left to spend the endpoint's quota.
      const pauseMs = writer ? Math.min(RETRY_MS * 2 ** trouble.failedTerms++, LONGEST_RETRY_MS) : RETRY_MS;
      await rest(pauseMs, job.signal);
    }
  }
}
