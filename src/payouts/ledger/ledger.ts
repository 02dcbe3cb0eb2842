import { isDeepStrictEqual } from 'node:util';
import type { Deployment } from '../../model/deployment.js';
import { LedgerAttempt, LedgerEntry } from '../../model/ledger.js';
import type { Database } from '../../postgres/database.js';
import { readDeployment } from '../../store/deployment.js';
import { isPassingFailure } from '../../postgres/failures.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import { groupBy } from '../../support/group.js';
import type { Entry } from './entry.js';

const LOCK_NOT_AVAILABLE = '55P03';

/** What a database knows that bears on a payout. */
export interface Books {
  /** In order of id. */
  readonly entries: readonly Entry[];
  readonly deployment: Deployment | undefined;
}

export const NO_BOOKS: Books = { entries: [], deployment: undefined };

/** Also reads a schema that was never migrated, since a dry run must not migrate it. */
export async function readBooks(session: Session): Promise<Books> {
  if (!(await session.first(sql`SELECT WHERE to_regclass('payout_ledger') IS NOT NULL`))) return NO_BOOKS;
  const tried = await session.manager.find(LedgerAttempt, { order: { ordinal: 'ASC' } });
  const attempts = groupBy(tried, ({ entryId }) => entryId);
  const rows: Omit<Entry, 'attempts'>[] = await session.manager.find(LedgerEntry, { order: { id: 'ASC' } });
  return {
    entries: rows.map((row) => ({ ...row, attempts: attempts.get(row.id) ?? [] })),
    deployment: await readDeployment(session),
  };
}

async function takeLock(session: Session, key: bigint): Promise<void> {
  // A commit must be on disk before its transfer is sent, whatever the server's default. The short wait for the
  // lock outlasts the connection of a run that was just killed; keepalives end that of a machine that vanished.
  await session.run(sql`
    SELECT set_config('synchronous_commit', CASE current_setting('synchronous_commit')
                        WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false),
           set_config('lock_timeout', '2s', false), set_config('idle_session_timeout', '0', false),
           set_config('tcp_keepalives_idle', '30', false), set_config('tcp_keepalives_interval', '10', false)`);
  try {
    await session.run(sql`SELECT pg_advisory_lock(${key})`);
  } catch (error) {
    if (codeOf(error) !== LOCK_NOT_AVAILABLE) throw error;
    throw new UserError('Another payout run is using this ledger: let it finish, then run this again.');
  }
  await session.run(sql`RESET lock_timeout`);
}

/**
 * The ledger, held by one run alone. The lock and every write share a connection, so a run that has lost the
 * lock cannot commit, and what it cannot commit it does not send.
 */
export class Ledger implements Books {
  private constructor(
    private readonly session: Session,
    private readonly channel: string,
    public entries: readonly Entry[],
    readonly deployment: Deployment | undefined,
  ) {}

  static async hold<Result>(database: Database, work: (ledger: Ledger) => Promise<Result>): Promise<Result> {
    const session = await database.connect();
    try {
      await takeLock(session, database.lockKey('payouts'));
      const { entries, deployment } = await readBooks(session);
      return await work(new Ledger(session, database.channel, entries, deployment));
    } finally {
      await session.discard();
    }
  }

  /** Commits those of the entries that are new or changed, all or none. */
  async save(entries: readonly Entry[]): Promise<void> {
    const stored = new Map(this.entries.map((entry) => [entry.id, entry]));
    const changed = entries.filter((entry) => !isDeepStrictEqual(entry, stored.get(entry.id)));
    if (changed.length === 0) return;
    await this.#whileHeld(() =>
      this.session.transaction(async () => {
        for (const entry of changed) await this.#write(entry, stored.get(entry.id));
        await this.session.run(sql`SELECT pg_notify(${this.channel}, '')`);
      }),
    );
    for (const entry of changed) stored.set(entry.id, entry);
    this.entries = [...stored.values()];
  }

  async assertHeld(): Promise<void> {
    await this.#whileHeld(() => this.session.run(sql`SELECT`));
  }

  async #write({ attempts, ...row }: Entry, before: Entry | undefined): Promise<void> {
    const { manager } = this.session;
    if (before) await manager.update(LedgerEntry, { id: row.id }, row);
    else await manager.insert(LedgerEntry, row);
    for (const [ordinal, attempt] of attempts.entries()) {
      if (before?.attempts[ordinal]) continue;
      await manager.insert(LedgerAttempt, { ...attempt, entryId: row.id, ordinal });
    }
  }

  async #whileHeld(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!isPassingFailure(error)) throw error;
      throw new UserError(
        `Lost the database (${messageOf(error)}). Every transfer that was sent is in the ledger: ` +
          'run the same command again once the database is back.',
      );
    }
  }
}
