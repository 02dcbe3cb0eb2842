import { isDeepStrictEqual } from 'node:util';
import { LedgerAttempt, LedgerEntry, Reservation } from '../../model/ledger.js';
import type { Database } from '../../postgres/database.js';
import { isPassingFailure } from '../../postgres/failures.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import { type Books, readBooks } from './books.js';
import { type Entry, overlaps, takesDays } from './entry.js';

const LOCK_NOT_AVAILABLE = '55P03';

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
  entries: Books['entries'];
  reservations: Books['reservations'];
  readonly network: Books['network'];
  readonly deployment: Books['deployment'];
  readonly payoutAddresses: Books['payoutAddresses'];
  readonly dayEnds: Books['dayEnds'];

  private constructor(
    private readonly session: Session,
    private readonly channel: string,
    books: Books,
  ) {
    this.entries = books.entries;
    this.reservations = books.reservations;
    this.network = books.network;
    this.deployment = books.deployment;
    this.payoutAddresses = books.payoutAddresses;
    this.dayEnds = books.dayEnds;
  }

  static async hold<Result>(database: Database, work: (ledger: Ledger) => Promise<Result>): Promise<Result> {
    const session = await database.connect();
    try {
      await takeLock(session, database.lockKey('payouts'));
      return await work(new Ledger(session, database.channel, await readBooks(session)));
    } finally {
      await session.discard();
    }
  }

  /** Commits those of the entries that are new or changed, all or none. A new entry takes the place of its reservation. */
  async save(entries: readonly Entry[]): Promise<void> {
    const stored = new Map(this.entries.map((entry) => [entry.id, entry]));
    const changed = entries.filter((entry) => !isDeepStrictEqual(entry, stored.get(entry.id)));
    if (changed.length === 0) return;
    const added = changed.filter((entry) => !stored.has(entry.id) && takesDays(entry));
    const fulfilled = this.reservations.filter((reservation) =>
      added.some((entry) => entry.nodeId === reservation.nodeId && overlaps(entry, reservation)),
    );
    await this.#whileHeld(() =>
      this.session.transaction(async () => {
        for (const entry of changed) await this.#write(entry, stored.get(entry.id));
        await this.#remove(fulfilled);
        await this.session.run(sql`SELECT pg_notify(${this.channel}, '')`);
      }),
    );
    for (const entry of changed) stored.set(entry.id, entry);
    this.entries = [...stored.values()];
    this.reservations = this.reservations.filter((reservation) => !fulfilled.includes(reservation));
  }

  async reserve(reservations: readonly Reservation[]): Promise<void> {
    await this.#whileHeld(() =>
      this.session.transaction(async () => {
        for (const reservation of reservations) await this.session.manager.insert(Reservation, reservation);
      }),
    );
    this.reservations = [...this.reservations, ...reservations];
  }

  async release(reservations: readonly Reservation[]): Promise<void> {
    await this.#whileHeld(() => this.session.transaction(() => this.#remove(reservations)));
    this.reservations = this.reservations.filter((reservation) => !reservations.includes(reservation));
  }

  async #remove(reservations: readonly Reservation[]): Promise<void> {
    for (const { nodeId, fromDay } of reservations)
      await this.session.manager.delete(Reservation, { nodeId, fromDay });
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
