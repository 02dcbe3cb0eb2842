import type { Session } from '../../postgres/session.js';
import { sum } from '../../rules/statistics.js';
import { raiseCheckAlerts } from '../../store/checks/alerts.js';
import { saveDistrusted } from '../../store/checks/blocks.js';
import {
  describeFailure,
  readCheckResults,
  registerChecks,
  writeCheckResults,
} from '../../store/checks/results.js';
import { type BlockHeader, type Cursor, lockCursor } from '../../store/cursor.js';
import { rewind } from '../../store/rewind.js';
import { headView, type View } from '../../store/view.js';
import type { Writer } from '../../store/writer.js';
import type { HandlerFailed } from '../handler-error.js';
import type { Job } from '../leader.js';
import { HandlerRecovery } from './handler-failure.js';
import { applyDistrust, type Loss, LossFinder } from './reread.js';
import { type Outcome, runChecks } from './run.js';

/** Between the closes of days, checks run once the other calls are this many times what the last run took. */
const CALLS_FOR_EACH = 50;
const LEAST_PAUSE_MS = 10 * 60_000;
/** How often to move up to the head and try again, when the indexed block's state is already pruned. */
const TRIES_NEAR_HEAD = 3;
/** How long an alert waits for a new block, beyond the poll interval. */
const ALERT_WAIT_MS = 3000;

/** What the indexer must do next: go on as it was, index again what was rolled back, or move up to the head. */
export type Sequel = 'none' | 'rolled back' | 'state pruned';

/** Runs the checks for the writer when they are due, repairs what it can, and reports the rest. */
export class Checker {
  readonly #finder = new LossFinder();
  readonly #recovery: HandlerRecovery;
  /** The last run of this term, unless another is owed. */
  #last: { day: number | undefined; at: number; calls: number; cost: number; hasFailed: boolean } | undefined;
  #hasRun = false;
  #prunedRuns = 0;
  #rewindCount: number | undefined;
  #alertDueAt: number | undefined;
  #reported = new Set<string>();

  constructor(
    private readonly job: Job,
    private readonly writer: Writer,
  ) {
    this.#recovery = new HandlerRecovery(job, writer);
  }

  /** Call it before each step. A rollback may be a repair, also by another process. */
  async prepare({ rewindCount }: Cursor): Promise<void> {
    if (rewindCount === this.#rewindCount) return;
    const { database, source } = this.job;
    const names = source.network.checks?.map(({ name }) => name) ?? [];
    if (this.#rewindCount === undefined) await this.writer.use((session) => registerChecks(session, names));
    await applyDistrust(database, source.chain);
    this.#rewindCount = rewindCount;
    if (this.#last?.hasFailed) this.#last = undefined;
  }

  /** Subscribers and webhooks have passed the indexed block, so an alert goes in with the next one. */
  async addAlerts(session: Session, block: Pick<BlockHeader, 'number' | 'timestamp'>): Promise<void> {
    if (this.#alertDueAt === undefined) return;
    await raiseCheckAlerts(session, block);
    this.#alertDueAt = undefined;
  }

  /** Call it when the index has caught up. `isEnding` says that no further block will come. */
  async atRest(cursor: Cursor, isEnding: boolean): Promise<Sequel> {
    if (!this.job.source.network.checks?.length || cursor.hash === null) return 'none';
    await this.#recovery.keepTrials();
    const head = await this.writer.use(headView);
    if (head.hash !== cursor.hash) return 'rolled back';
    const sequel = isEnding || this.#isDue(head) ? await this.#run(cursor, head) : 'none';
    if (
      sequel !== 'rolled back' &&
      this.#alertDueAt !== undefined &&
      (isEnding || performance.now() > this.#alertDueAt)
    ) {
      const block = { number: head.block, timestamp: head.now };
      await this.writer.commit(async (session) => {
        await lockCursor(session, cursor);
        await this.addAlerts(session, block);
      });
    }
    return sequel;
  }

  /** Prepares another try after a handler has failed, or throws. */
  async recover(failure: HandlerFailed, cursor: Cursor): Promise<void> {
    const block = await this.#recovery.recover(failure, cursor);
    if (block > cursor.number) return;
    const before = await this.job.source.chain.requireHeader(block - 1);
    await this.writer.commit((session) => rewind(session, cursor, before, 'missed logs'));
  }

  get #calls(): number {
    return sum(Object.values(this.job.source.rpc.stats().calls));
  }

  #isDue(head: View): boolean {
    const last = this.#last;
    if (!last || last.day !== head.day?.id) return true;
    return (
      performance.now() - last.at > LEAST_PAUSE_MS && this.#calls - last.calls > CALLS_FOR_EACH * last.cost
    );
  }

  async #run(cursor: Cursor, head: View): Promise<Sequel> {
    const { database, source, pollMs } = this.job;
    const subject = { database, source, head, onProgress: (): void => undefined };
    const callsBefore = this.#calls;
    // A new process may have been given a better endpoint.
    const outcomes = await runChecks(subject, this.#hasRun ? 'new' : 'failed');
    const cost = this.#calls - callsBefore;
    // The days are marked before the search, which may take long.
    await this.writer.commit(async (session) => {
      await lockCursor(session, cursor);
      await writeCheckResults(session, outcomes);
    });
    this.#last = undefined;
    const loss = await this.#finder.find(subject, outcomes);
    if (loss) {
      await this.#rollBack(cursor, loss);
      return 'rolled back';
    }

    this.#hasRun = true;
    const hasFailed = outcomes.some(({ failures }) => failures.length > 0);
    this.#alertDueAt = hasFailed ? performance.now() + pollMs + ALERT_WAIT_MS : undefined;
    const isPruned = outcomes.some((outcome) => outcome.isPruned);
    if (isPruned && this.job.toBlock === undefined && ++this.#prunedRuns < TRIES_NEAR_HEAD)
      return 'state pruned';
    this.#prunedRuns = 0;
    this.#last = { day: head.day?.id, at: performance.now(), calls: this.#calls, cost, hasFailed };
    await this.#report(outcomes);
    return 'none';
  }

  async #rollBack(cursor: Cursor, { block, marks }: Loss): Promise<void> {
    const { source, logger } = this.job;
    const before = await source.chain.requireHeader(block - 1);
    await this.writer.commit(async (session) => {
      await saveDistrusted(session, marks);
      await rewind(session, cursor, before, 'missed logs');
    });
    this.#hasRun = false;
    const places = marks
      .map(({ from, to }) => `${from} to ${to}`)
      .slice(0, 5)
      .join(', ');
    logger.warn(
      { fromBlock: cursor.number, toBlock: before.number },
      `The endpoint had left out logs of blocks ${places}. They were found by another way; indexing again from block ${block}`,
    );
  }

  /** Says each thing once. */
  async #report(outcomes: readonly Outcome[]): Promise<void> {
    const { logger } = this.job;
    const reported = new Set<string>();
    const isNews = (key: string): boolean => {
      reported.add(key);
      return !this.#reported.has(key);
    };
    for (const { name, failures, skipped } of await this.writer.use(readCheckResults)) {
      const [first] = failures;
      if (first && isNews(`${name} ${first.fromBlock} ${failures.length}`)) {
        const others = failures.length > 1 ? ` It also failed in ${failures.length - 1} more places.` : '';
        const step = outcomes.some((outcome) => outcome.name === name && outcome.causes.length > 0)
          ? "No lost log was found: add another provider's URL to --rpc-url, and start again"
          : 'Reading again cannot repair that: look at the contracts before relying on those days';
        logger.error({ check: name }, `${describeFailure(name, first)}.${others} ${step}`);
      } else if (!first && skipped !== null && isNews(name)) {
        logger.info({ check: name }, `The check "${name}" is not checked in full. ${skipped}`);
      }
    }
    this.#reported = reported;
  }
}
