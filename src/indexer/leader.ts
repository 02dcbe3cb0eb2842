import { isDeepStrictEqual } from 'node:util';
import { sleep } from '../support/cancel.js';
import { BlockGone } from '../chain/state-requests.js';
import type { Header } from '../chain/types.js';
import { storableText } from '../store/copy.js';
import { CursorMoved, forgetOldHeads } from '../store/cursor.js';
import type { Database } from '../postgres/database.js';
import {
  analyze,
  buildDeferredIndexes,
  deferIndexes,
  hasDeferredIndexes,
} from '../store/deferred-indexes.js';
import type { Writer } from '../store/writer.js';
import { messageOf } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { Finality, type Horizon } from './finality.js';
import { Follower } from './follower.js';
import { StatusReporter } from './status-reporter.js';
import type { Source } from './source.js';

export interface Progress {
  readonly block: number;
  /** The block that indexing is heading for. */
  readonly target: number;
  /** Logs since the last report. */
  readonly logCount: number;
}

export interface Job {
  readonly database: Database;
  readonly source: Source;
  /** Stop at the head seen at the start. */
  readonly once: boolean;
  readonly toBlock: number | undefined;
  readonly pollMs: number;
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

/** One term as the writer: from taking the lock to the end of the job, or to the failure that ends the term. */
export class Leader {
  readonly #reporter: StatusReporter;
  readonly #follower: Follower;
  readonly #finality: Finality;
  #stopAt: number;
  #logsSinceTidy = 0;

  constructor(
    private readonly job: Job,
    private readonly writer: Writer,
    onCommit: () => void,
  ) {
    this.#reporter = new StatusReporter(job.source, writer);
    this.#finality = new Finality(job.source.chain, job.finalityBlocks);
    this.#stopAt = job.toBlock ?? Infinity;
    this.#follower = new Follower(job.source, writer, job.logger, ({ to, logCount }) => {
      onCommit();
      this.#logsSinceTidy += logCount;
      this.#reportProgress(to.number, logCount);
    });
  }

  async run(): Promise<void> {
    try {
      await Promise.all([this.#reporter.confirmHead(), this.#reporter.readSettings()]);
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
    this.#reportProgress(number, 0);
  }

  async #follow(): Promise<void> {
    for (let isFirstRest = true; ;) {
      // The highest head only falls if the chain has become shorter, and then it is the end.
      if (this.job.once) this.#stopAt = Math.min(this.#stopAt, this.#highestHead);
      const startedAt = performance.now();
      const before = await this.#follower.cursor();
      const horizon = await this.#finality.horizon(this.#highestHead);
      const head = await this.#reporter.readHead();
      const isAtRest = await this.#step(head, horizon);
      const after = await this.#follower.cursor();
      const isDone = isAtRest && head.number >= this.#stopAt;
      if (isDone || (isAtRest && (isFirstRest || this.#logsSinceTidy >= TIDY_AFTER_LOGS))) {
        await this.#reporter.report();
        await this.#tidy();
        isFirstRest = false;
      }
      if (isDone) return;
      const hasMoved = !isDeepStrictEqual(before, after);
      const restMs = isAtRest || !hasMoved ? this.job.pollMs - (performance.now() - startedAt) : 0;
      await sleep(restMs, this.job.signal);
    }
  }

  async #step(head: Header, horizon: Horizon): Promise<boolean> {
    try {
      return await this.#follower.step(head, Math.min(head.number, this.#stopAt), horizon);
    } catch (error) {
      if (error instanceof CursorMoved || error instanceof BlockGone) return false;
      throw error;
    }
  }

  async #tidy(): Promise<void> {
    const wasLoaded = this.#logsSinceTidy >= TIDY_AFTER_LOGS;
    this.#logsSinceTidy = 0;
    const built = await this.#buildIndexes();
    if (wasLoaded || built) await analyze(this.job.database);
    await this.writer.use(forgetOldHeads);
  }

  async #buildIndexes(): Promise<boolean> {
    if (!(await this.writer.use(hasDeferredIndexes))) return false;
    this.job.logger.info({}, 'Building indexes');
    await buildDeferredIndexes(this.job.database, this.job.signal);
    return true;
  }

  #reportProgress(block: number, logCount: number): void {
    this.job.onProgress({
      block,
      target: Math.max(block, Math.min(this.#stopAt, this.#highestHead)),
      logCount,
    });
  }
}
