import type { Database } from './database.js';
import type { Session } from './session.js';
import { type Sql, sql } from './sql.js';

/** A writer that has been silent this long has frozen or lost its machine, and loses its connection and lock. */
const SILENCE_SECONDS = 7;

/** How long work may take before the database counts as unreachable. */
export const PATIENCE_SECONDS = { read: 15, commit: 120, rewind: 3600 };

async function takeLock(session: Session, database: Database): Promise<boolean> {
  if (!(await session.first(sql`SELECT WHERE pg_try_advisory_lock(${database.lockKey('writer')})`)))
    return false;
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
      const isOurs = await session.within(PATIENCE_SECONDS.read, () => takeLock(session, database));
      if (isOurs) return new Writer(session, database.channel);
    } catch (error) {
      await session.discard();
      throw error;
    }
    await session.release();
    return undefined;
  }

  /** Runs `work` on the writer's connection, after whatever was asked for before. */
  use<Result>(work: (session: Session) => Promise<Result>, seconds = PATIENCE_SECONDS.read): Promise<Result> {
    const result = this.#queue.then(() => {
      if (this.#lostBy) throw this.#lostBy;
      return this.session.within(seconds, () => work(this.session));
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  /** Runs `work` in one transaction, and wakes the subscribers when it commits. */
  commit(work: (session: Session) => Promise<void>, seconds = PATIENCE_SECONDS.commit): Promise<void> {
    return this.use((session) => commitAndNotify(session, this.channel, work), seconds);
  }

  /** Gives up the lock. Work that is still under way fails, and leaves nothing behind. */
  close(): Promise<void> {
    return (this.#closed ??= this.session.discard());
  }
}

export function commitAndNotify(
  session: Session,
  channel: string,
  work: (session: Session) => Promise<void>,
): Promise<void> {
  return session.transaction(async () => {
    await work(session);
    await session.run(sql`SELECT pg_notify(${channel}, '')`);
  });
}

/** A condition on a row of `pg_locks` named `l`. */
function isWritersLock(database: Database): Sql {
  return sql`l.locktype = 'advisory' AND l.granted
    AND l.database = (SELECT oid FROM pg_database WHERE datname = current_database())
    AND (l.classid::bigint << 32 | l.objid::bigint) = ${database.lockKey('writer')}`;
}

/** Whether some process is indexing this schema now. Only the primary knows. */
export async function isWriterActive(database: Database): Promise<boolean> {
  const held = sql`SELECT FROM pg_locks l WHERE ${isWritersLock(database)}`;
  return (await database.withSession((session) => session.first(held))) !== undefined;
}

/**
 * Ends a writer that froze in the middle of a statement, where PostgreSQL's idle time-outs do not run.
 * A standby calls it about once a second.
 */
export class StalledWriterWatch {
  #seen = { activity: '', since: 0 };

  constructor(private readonly database: Database) {}

  async check(session: Session): Promise<void> {
    // Another role's activity reads as null, so only a writer that this role may end is found.
    const holder = await session.first<{ pid: number; activity: string }>(sql`
        SELECT pid, concat_ws(' ', pid, a.state_change, c.bytes_processed) AS activity
        FROM pg_locks l JOIN pg_stat_activity a USING (pid) LEFT JOIN pg_stat_progress_copy c USING (pid)
        WHERE ${isWritersLock(this.database)} AND a.usename = session_user
          AND a.wait_event IN ('ClientRead', 'ClientWrite')`);
    if (holder?.activity !== this.#seen.activity) {
      this.#seen = { activity: holder?.activity ?? '', since: performance.now() };
    } else if (performance.now() - this.#seen.since > SILENCE_SECONDS * 1000) {
      await session.run(sql`SELECT pg_terminate_backend(${holder.pid})`);
    }
  }
}
