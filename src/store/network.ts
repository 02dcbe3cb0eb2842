// Gives a database its network, and notices when that is no longer what its data was indexed with.
import { isDeepStrictEqual } from 'node:util';
import { brokenKeyOf } from '../model/changes.js';
import type { NetworkDescription } from '../model/description.js';
import type { Database } from '../postgres/database.js';
import { readNetwork, storedFormOf, type StoredNetwork, swapTables } from '../postgres/network-tables.js';
import type { Session } from '../postgres/session.js';
import { identifier, sql } from '../postgres/sql.js';
import { codeOf, UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';
import { RECORD_TABLES } from './index-tables.js';

const REINDEX = 'run `loomdex reindex` with the same settings, which keeps the ledger and the roster';
/** PostgreSQL's codes for a role and for a server that only read. */
const READ_ONLY = ['42501', '25006'];

const descriptionIn = ({ description }: StoredNetwork): NetworkDescription | undefined =>
  (description ?? undefined) as NetworkDescription | undefined;

async function hasRows(session: Session, tables: readonly string[]): Promise<boolean> {
  for (const table of tables)
    if (await session.first(sql`SELECT FROM ${identifier(table)} LIMIT 1`)) return true;
  return false;
}

export function refuseOtherNetwork(stored: StoredNetwork, { name }: { name: string }): void {
  if (stored.name === name) return;
  throw new UserError(
    `This database holds the network ${printable(stored.name)}, but you asked for ${name}: ` +
      'change --network back, or use another --data-dir or --database-schema.',
  );
}

/** The refusal for a change after which the stored rows cannot be used at all. */
function entitiesChanged(stored: StoredNetwork, network: NetworkDescription): UserError | undefined {
  const before = descriptionIn(stored);
  const key = before && brokenKeyOf(before, network);
  if (key === undefined && isDeepStrictEqual(stored.shape, storedFormOf(network).shape)) return undefined;
  return new UserError(
    `The entities of ${network.name} have changed since this data was indexed${key ? ` (${printable(key)})` : ''}: ${REINDEX}.`,
  );
}

function handlersChanged(stored: StoredNetwork, network: NetworkDescription): UserError | undefined {
  if (descriptionIn(stored)?.revision === network.revision) return undefined;
  return new UserError(
    `The handlers of ${network.name} have changed since this data was indexed: ${REINDEX}. ` +
      'If the blocks so far would come out the same, `loomdex reindex --accept` keeps the data.',
  );
}

/** Why the data that was indexed with the stored network is not that of this one, if it is not. */
export function changeOf(stored: StoredNetwork, network: NetworkDescription): UserError | undefined {
  return entitiesChanged(stored, network) ?? handlersChanged(stored, network);
}

/** The ledger and the roster name nodes and days, and must go on meaning the same ones. */
async function refuseOtherRecords(
  session: Session,
  stored: StoredNetwork,
  network: NetworkDescription,
): Promise<void> {
  const hasOtherIds = stored.shape.nodeIds !== storedFormOf(network).shape.nodeIds;
  const hasOtherDays = (descriptionIn(stored)?.days ?? network.days) !== network.days;
  const key =
    hasOtherIds && (await hasRows(session, RECORD_TABLES))
      ? 'schema.nodeIds'
      : hasOtherDays && (await hasRows(session, ['payout_ledger', 'payout_reservations'])) && 'days';
  if (!key) return;
  throw new UserError(
    `This database's ledger or roster was written when ${key} was different, and would lose its meaning: ` +
      'change that back, or use another --data-dir or --database-schema.',
  );
}

async function lockNetwork(session: Session, database: Database): Promise<StoredNetwork | undefined> {
  await session.run(sql`SELECT pg_advisory_xact_lock(${database.lockKey('migrate')})`);
  return readNetwork(session);
}

/** Gives an empty index the tables of `database`'s network. Call it in one transaction. */
export async function replaceNetwork(session: Session, database: Database): Promise<void> {
  const { network } = database.model;
  const stored = await lockNetwork(session, database);
  if (stored) await refuseOtherRecords(session, stored, network);
  await swapTables(session, storedFormOf(network));
}

/** Notes that the data goes with the handlers as they are now. */
export function acceptHandlers(database: Database): Promise<void> {
  return database.write(async (session) => {
    const stored = await lockNetwork(session, database);
    const refusal = stored && entitiesChanged(stored, database.model.network);
    if (refusal) throw refusal;
    await replaceNetwork(session, database);
  });
}

/** Whether the stored network must be written anew. It refuses to where that would leave wrong data. */
async function needsWriting(
  session: Session,
  network: NetworkDescription,
): Promise<'tables' | 'texts' | undefined> {
  const stored = await readNetwork(session);
  if (!stored) return 'tables';
  if (stored.name !== network.name) {
    if (await hasRows(session, ['deployment', 'payout_ledger'])) refuseOtherNetwork(stored, network);
    return 'tables';
  }
  const change = changeOf(stored, network);
  if (change && (await hasRows(session, ['index_cursor']))) throw change;
  if (change) return 'tables';
  const isSame =
    stored.description === null || JSON.stringify(stored.description) === JSON.stringify(network);
  return isSame ? undefined : 'texts';
}

/** Refuses a database that holds data of another network, or of this one before a change. It writes nothing. */
export async function refuseUnfitting(session: Session, network: NetworkDescription): Promise<void> {
  await needsWriting(session, network);
}

/**
 * Gives the database as that network's. One that has indexed nothing yet is given the network's tables, in place of
 * any other's. It writes nothing if the database has the network as it is.
 */
export async function takeNetwork(opened: Database, network: NetworkDescription): Promise<Database> {
  const database = opened.withNetwork(network);
  const need = await database.read((session) => needsWriting(session, network));
  // New texts can wait for a command that is able to write.
  if (need === undefined || (need === 'texts' && database.pooling === 'transaction')) return database;
  try {
    await database.write(async (session) => {
      await lockNetwork(session, database);
      // Another process may have been first. With no block indexed, the contracts are looked for again.
      if ((await needsWriting(session, network)) === 'tables') await session.run(sql`DELETE FROM deployment`);
      await replaceNetwork(session, database);
    });
  } catch (error) {
    if (need !== 'texts' || !READ_ONLY.includes(codeOf(error) ?? '')) throw error;
  }
  return database;
}
