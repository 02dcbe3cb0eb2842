import { type Backend, standstillOf } from '../postgres/connect/connection.js';
import type { Database } from '../postgres/database.js';
import type { Session } from '../postgres/session.js';
import { type Sql, sql } from '../postgres/sql.js';
import { UserError } from '../support/errors.js';

/** A writer that has been silent this long has frozen or lost its machine, and loses its connection and lock. */
export const SILENCE_SECONDS = 7;

async function takeLock(session: Session, database: Database): Promise<boolean> {
  if (!(await session.tryLock(database.lockKey('writer')))) return false;
  const limit = `${SILENCE_SECONDS}s`;
  await session.run(sql`
    SELECT set_config('idle_session_timeout', ${limit}, false),
           set_config('idle_in_transaction_session_timeout', ${limit}, false),
           set_config('statement_timeout', '0', false),
           set_config('work_mem', '64MB', false)`);
  return true;
}

/**
 * The one process that may index a schema. Its advisory lock lives on the connection that it commits through,
 * so a writer that has lost the lock has also lost the means to commit. It must use that connection every few seconds.
 */
export class Writer {
  #queue: Promise<unknown> = Promise.resolve();
  /** Why the connection broke between statements. Later ones only say that it is gone. */
  #lostBy: Error | undefined;
  #closed: Promise<void> | undefined;

  private constructor(
    private readonly session: Session,
    private readonly channel: string,
  ) {
    session.client.on('error', (error) => (this.#lostBy ??= error));
  }

  /** Nothing if another process is the writer. */
  static async tryAcquire(database: Database): Promise<Writer | undefined> {
    const session = await database.connect();
    try {
      if (await takeLock(session, database)) return new Writer(session, database.channel);
    } catch (error) {
      await session.discard();
      throw error;
    }
    await session.release();
    return undefined;
  }

  /** Runs `work` on the writer's connection, after whatever was asked for before. */
  use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(() => {
      if (this.#lostBy) throw this.#lostBy;
      return work(this.session);
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  /** Runs `work` in one transaction, and wakes the subscribers when it commits. */
  commit(work: (session: Session) => Promise<void>): Promise<void> {
    return this.use((session) => commitAndNotify(session, this.channel, work));
  }

  /** Gives up the lock. Work that is still under way fails, and leaves nothing behind. */
  close(): Promise<void> {
    return (this.#closed ??= this.session.discard());
  }
}

export function commitAndNotify<T>(
  session: Session,
  channel: string,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return session.transaction(async () => {
    const result = await work(session);
    const notified = await session.first(sql`
      SELECT pg_notify(${channel}, '') WHERE pg_backend_pid() = ${session.client.backendPid}`);
    // A pooler can be switched to transaction mode while it runs. The lock and the schema then stay behind.
    if (!notified) {
      throw new UserError(
        'The pooler moved this connection to another PostgreSQL process, so nothing was written: put it in session mode.',
      );
    }
    return result;
  });
}

/** The backend that holds the writer's lock. */
function holderOfLock(database: Database): Sql {
  return sql`SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    AND (classid::bigint << 32 | objid::bigint) = ${database.lockKey('writer')}`;
}

/** Whether some process is indexing this schema now. Only the primary knows. */
export async function isWriterActive(database: Database): Promise<boolean> {
  return (await database.readOnce((session) => session.first(holderOfLock(database)))) !== undefined;
}

/**
 * Ends a writer that froze in the middle of a statement, where PostgreSQL's idle time-outs do not run.
 * A standby calls it about once a second.
 */
export class StalledWriterWatch {
  #seen = { standstill: '', since: 0 };

  constructor(private readonly database: Database) {}

  async check(session: Session): Promise<void> {
    const holder = await session.first<Backend>(standstillOf(sql`(${holderOfLock(this.database)})`));
    if (holder?.standstill !== this.#seen.standstill) {
      this.#seen = { standstill: holder?.standstill ?? '', since: performance.now() };
    } else if (performance.now() - this.#seen.since > SILENCE_SECONDS * 1000) {
      await session.run(sql`SELECT pg_terminate_backend(${holder.pid})`);
    }
  }
}
