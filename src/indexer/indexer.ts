import { sleep } from '../support/cancel.js';
import { readCursor } from '../store/cursor.js';
import { hasDeferredIndexes } from '../store/deferred-indexes.js';
import { isPassingFailure } from '../store/failures.js';
import { StalledWriterWatch, Writer } from '../store/writer.js';
import { messageOf } from '../support/errors.js';
import { type Job, Leader } from './leader.js';

const RETRY_MS = 500;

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
  while (!(writer = await Writer.tryAcquire(job.database))) {
    const isDone = await job.database.read(
      async (session) => (await readCursor(session)).number >= end && !(await hasDeferredIndexes(session)),
    );
    if (isDone) return undefined;
    await watch.check();
    await sleep(RETRY_MS, job.signal);
  }
  job.logger.info({}, 'Took over as the writer');
  return writer;
}

/**
 * Indexes until the job is done or its signal aborts. It waits out a database that is away or full, and
 * stands by while another process is the writer. Each term starts from what is committed, so nothing is lost or doubled.
 */
export async function runIndexer(job: Job): Promise<void> {
  let reported: string | undefined;
  while (!job.signal.aborted) {
    try {
      const writer = await becomeWriter(job);
      if (!writer) return;
      await new Leader(job, writer).run().finally(() => writer.close());
      return;
    } catch (error) {
      if (job.signal.aborted as boolean) return;
      if (!isPassingFailure(error)) throw error;
      const cause = messageOf(error);
      if (cause !== reported)
        job.logger.warn({}, `The database failed (${cause}); trying again until it is back`);
      reported = cause;
      await sleep(RETRY_MS, job.signal).catch(() => undefined);
    }
  }
}
