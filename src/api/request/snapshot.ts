import type { Database } from '../../postgres/database.js';
import { DatabaseUnavailable } from '../../postgres/failures.js';
import type { Session } from '../../postgres/session.js';
import { raw, sql } from '../../postgres/sql.js';
import { codeOf, UserError } from '../../support/errors.js';
import { LimitError } from '../limits.js';

const QUERY_CANCELED = '57014';

/** PostgreSQL's settings for a pool that answers queries. With 0 there is no time limit. */
export function readerSettings(sqlMilliseconds: number): Record<string, string | number> {
  return {
    default_transaction_read_only: 'on',
    statement_timeout: sqlMilliseconds,
    // A plan that was made without the values can be quick for most of them, and read a whole table for one.
    plan_cache_mode: 'force_custom_plan',
  };
}

/**
 * One read-only transaction, shared by all that a request reads. It takes a connection at the first read, and
 * gives it back on `close`, before any byte goes to the client.
 */
export class Snapshot {
  /** What ended it early. Every later read fails with the same. */
  failure: Error | undefined;
  private session: Promise<Session> | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private finish: (() => void) | undefined;
  private spentMs = 0;
  private timeoutMs: number;
  private isClosed = false;
  private isAlone = false;

  /** The pool's `statement_timeout` must be `allowedMs`. */
  constructor(
    private readonly database: Database,
    private readonly allowedMs: number,
  ) {
    this.timeoutMs = allowedMs;
  }

  /** Runs `work` when the reads before it are done. It must not wait for another `read`. */
  read<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const result = this.queue.then(() => this.run(work));
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** Runs the request's only statement, which needs no transaction around it. No read can follow. */
  readAlone<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    this.isAlone = true;
    return this.read((session) => {
      this.close();
      return work(session);
    });
  }

  close(): void {
    this.isClosed = true;
    void this.queue.then(() => this.finish?.());
  }

  private async run<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    if (this.failure) throw this.failure;
    if (this.isClosed) throw new UserError('The request has ended.');
    try {
      const session = await (this.session ??= this.open());
      await this.shortenTimeout(session);
      const started = performance.now();
      const result = await work(session);
      this.spentMs += performance.now() - started;
      return result;
    } catch (error) {
      if (error instanceof UserError && !(error instanceof DatabaseUnavailable)) throw error;
      this.failure ??= codeOf(error) === QUERY_CANCELED ? this.outOfTime() : (error as Error);
      throw this.failure;
    }
  }

  private open(): Promise<Session> {
    return new Promise((resolve, reject) => {
      const hold = (session: Session): Promise<void> => {
        resolve(session);
        return new Promise((finish) => (this.finish = finish));
      };
      (this.isAlone ? this.database.readOnce(hold) : this.database.read(hold)).catch(reject);
    });
  }

  /** The time is for the whole request, so a statement gets only what the ones before it have left. */
  private async shortenTimeout(session: Session): Promise<void> {
    const leftMs = Math.floor(this.allowedMs - this.spentMs);
    if (leftMs <= 0) throw (this.failure = this.outOfTime());
    if (this.timeoutMs - leftMs < this.allowedMs / 10) return;
    this.timeoutMs = leftMs;
    await session.run(sql`SET LOCAL statement_timeout = ${raw(leftMs)}`);
  }

  private outOfTime(): LimitError {
    return new LimitError('SQL time', `${this.allowedMs} ms`);
  }
}
