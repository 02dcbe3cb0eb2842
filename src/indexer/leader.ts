import { isDeepStrictEqual } from 'node:util';
import { BlockGone } from '../chain/state-requests.js';
import type { Header } from '../chain/types.js';
import type { Database } from '../postgres/database.js';
import { storableText } from '../store/copy.js';
import { CursorMoved, forgetOldHeads } from '../store/cursor.js';
import {
  analyze,
  buildDeferredIndexes,
  deferIndexes,
  hasDeferredIndexes,
} from '../store/deferred-indexes.js';
import type { Estimate } from '../store/status.js';
import type { Writer } from '../store/writer.js';
import { messageOf } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import type { Batch } from './advance.js';
import { Checker } from './checks/checker.js';
import { Estimator } from './estimator.js';
import { Finality, type Horizon } from './finality.js';
import { Follower } from './follower.js';
import { HandlerFailed } from './handler-error.js';
import { type Pace, paceOf } from './pace.js';
import type { Source } from './source.js';
import { StatusReporter } from './status-reporter.js';

export interface Progress {
  readonly block: number;
  /** The block at which the whole work begins, if that is not the first. */
  readonly from?: number;
  /** The block that indexing is heading for. */
  readonly target: number;
  /** Logs since the last report. */
  readonly logCount: number;
  /** Null while there is none. Work that makes none at all is timed by its blocks. */
  readonly estimate?: Estimate | null;
}

export interface Job {
  readonly database: Database;
  readonly source: Source;
  /** Stop at the head seen at the start. */
  readonly once: boolean;
  readonly toBlock: number | undefined;
  readonly pollMs: number;
  /** In place of what the poll interval implies: see `Pace`. */
  readonly savesCalls?: boolean | undefined;
  readonly finalityBlocks: number | undefined;
  readonly logger: Logger;
  /** The source's RPC client must stop on it too. */
  readonly signal: AbortSignal;
  onProgress(progress: Progress): void;
}

/** A first catch-up over this many blocks is a bulk load. */
const BULK_BLOCKS = 50_000;
/** After this many new logs the tables are tidied, as soon as the index has caught up. */
const TIDY_AFTER_LOGS = 20_000;
const RETRY_MS = 500;

/** One term as the writer: from taking the lock to the end of the job, or to the failure that ends the term. */
export class Leader {
  readonly #reporter: StatusReporter;
  readonly #follower: Follower;
  readonly #checker: Checker;
  readonly #finality: Finality;
  readonly #estimator: Estimator;
  readonly #pace: Pace;
  #block: number | undefined;
  #stopAt: number;
  #logsSinceTidy = 0;
  #hasNewIndexes = false;

  constructor(
    private readonly job: Job,
    private readonly writer: Writer,
    onCommit: () => void,
  ) {
    const pace = (this.#pace = paceOf(job.pollMs, job.savesCalls));
    this.#estimator = new Estimator(job);
    this.#reporter = new StatusReporter(job.source, writer, {
      pace,
      logger: job.logger,
      estimate: () => this.#reportProgress(0),
    });
    this.#finality = new Finality(job.source.chain, job.finalityBlocks, pace.finalityMs);
    this.#stopAt = job.toBlock ?? Infinity;
    this.#checker = new Checker(job, writer);
    const noteCommit = ({ to, logCount }: Batch): void => {
      onCommit();
      this.#logsSinceTidy += logCount;
      this.#block = to.number;
      this.#reportProgress(logCount);
    };
    this.#follower = new Follower(job.source, writer, job.logger, noteCommit, (session, to) =>
      this.#checker.addAlerts(session, to),
    );
  }

  async run(): Promise<void> {
    try {
      await this.#reporter.confirmHead();
      await this.#reporter.compareWithIndex((await this.#follower.cursor()).number);
      await this.#reporter.report();
      await this.#prepare();
      await this.#follow();
      await this.#reporter.report();
    } catch (error) {
      const failure = this.job.signal.aborted ? undefined : storableText(messageOf(error));
      await this.#reporter.report(failure).catch(() => undefined);
      throw error;
    } finally {
      this.#reporter.stop();
    }
  }

  get #highestHead(): number {
    return this.#reporter.head?.number ?? 0;
  }

  /** Nobody waits on queries while a job that ends is loading, so its indexes can be built afterwards. */
  async #prepare(): Promise<void> {
    const { number, hash } = await this.#follower.cursor();
    const willEnd = this.job.once || this.job.toBlock !== undefined;
    const isBulk = hash === null && Math.min(this.#stopAt, this.#highestHead) >= BULK_BLOCKS;
    if (willEnd && isBulk) await this.writer.commit(deferIndexes);
    if (!willEnd) await this.#buildIndexes();
    this.#block = number;
    this.#reportProgress(0);
  }

  async #follow(): Promise<void> {
    let pushed: { head: Header | undefined; horizon: Horizon } | undefined;
    for (let isFirstRest = true, stalls = 0; ;) {
      // The highest head only falls if the chain has become shorter, and then it is the end.
      if (this.job.once) this.#stopAt = Math.min(this.#stopAt, this.#highestHead);
      const startedAt = performance.now();
      const before = await this.#follower.cursor();
      await this.#checker.prepare(before);
      const horizon = await this.#finality.horizon(this.#highestHead);
      // The head must be newer than the horizon.
      const head =
        pushed?.head && pushed.horizon === horizon
          ? this.#reporter.noteHead(pushed.head)
          : await this.#reporter.readHead();
      const isAtRest = await this.#step(
        head,
        horizon,
        this.#pace.savesCalls && !isFirstRest && head.number < this.#stopAt,
      );
      const after = await this.#follower.cursor();
      this.#block = after.number;
      await this.#reporter.compareWithIndex(after.number);
      const isDone = isAtRest && head.number >= this.#stopAt;
      if (isDone || (isAtRest && (isFirstRest || this.#logsSinceTidy >= TIDY_AFTER_LOGS))) {
        await this.#reporter.report();
        await this.#tidy();
        isFirstRest = false;
      }
      if (isDone) return;
      const hasMoved = !isDeepStrictEqual(before, after);
      const { pollMs, savesCalls } = this.#pace;
      // A step that got nowhere, as with a lagging node, is tried again soon.
      const intervalMs = isAtRest ? pollMs : hasMoved ? 0 : Math.min(pollMs, RETRY_MS * 2 ** stalls);
      stalls = isAtRest || hasMoved ? 0 : stalls + 1;
      const restMs = intervalMs - (performance.now() - startedAt);
      pushed = {
        horizon,
        head: await this.job.source.chain.pushedHead(restMs, savesCalls ? 'logs' : 'any', this.job.signal),
      };
    }
  }

  async #step(head: Header, horizon: Horizon, isPoll: boolean): Promise<boolean> {
    try {
      return (await this.#advance(head, horizon, isPoll)) && (await this.#check(head));
    } catch (error) {
      if (error instanceof CursorMoved || error instanceof BlockGone) return false;
      throw error;
    }
  }

  async #advance(head: Header, horizon: Horizon, isPoll: boolean): Promise<boolean> {
    try {
      return await this.#follower.step(head, Math.min(head.number, this.#stopAt), horizon, isPoll);
    } catch (error) {
      if (!(error instanceof HandlerFailed)) throw error;
      await this.#checker.recover(error, await this.#follower.cursor());
      return false;
    }
  }

  /** Gives whether the index may rest where it is. */
  async #check(head: Header): Promise<boolean> {
    const isEnding = head.number >= this.#stopAt;
    // The checks wait for the endpoint and the indexes for PostgreSQL, so the two overlap well.
    const building = isEnding ? this.#buildIndexes() : undefined;
    building?.catch(() => undefined);
    const sequel = await this.#checker
      .atRest(await this.#follower.cursor(), isEnding)
      .finally(() => building);
    // An endpoint with no archive has the state of its newest blocks only, so the checks need the index to be there.
    if (sequel === 'state pruned' && this.job.once) this.#stopAt = (await this.#reporter.readHead()).number;
    return sequel === 'none';
  }

  async #tidy(): Promise<void> {
    await this.#buildIndexes();
    if (this.#logsSinceTidy >= TIDY_AFTER_LOGS || this.#hasNewIndexes) await analyze(this.job.database);
    [this.#logsSinceTidy, this.#hasNewIndexes] = [0, false];
    await this.writer.use(forgetOldHeads);
  }

  async #buildIndexes(): Promise<void> {
    if (!(await this.writer.use(hasDeferredIndexes))) return;
    this.job.logger.info({}, 'Building indexes');
    await buildDeferredIndexes(this.job.database, this.job.signal);
    this.#hasNewIndexes = true;
  }

  #reportProgress(logCount: number): Estimate | null {
    const block = this.#block;
    if (block === undefined) return null;
    const target = Math.max(block, Math.min(this.#stopAt, this.#highestHead));
    const estimate = this.#estimator.update(block, target);
    this.job.onProgress({ from: this.job.source.deployment.firstBlock, block, target, logCount, estimate });
    return estimate;
  }
}
