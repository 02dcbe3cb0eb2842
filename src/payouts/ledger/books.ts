// What a database knows that bears on a payout.
import type { Deployment } from '../../model/deployment.js';
import type { NetworkDescription } from '../../model/description.js';
import { LedgerAttempt, LedgerEntry, Reservation } from '../../model/ledger.js';
import { RosterEntry } from '../../model/roster.js';
import type { Session } from '../../postgres/session.js';
import { identifier, sql } from '../../postgres/sql.js';
import type { NodeId } from '../../rules/node-id.js';
import { groupBy } from '../../support/group.js';
import { NATIVE } from '../transfers/transfer.js';
import type { Entry } from './entry.js';

export interface BlockId {
  readonly number: number;
  readonly hash: string;
}

export interface Books {
  /** In order of id. */
  readonly entries: readonly Entry[];
  readonly reservations: readonly Reservation[];
  readonly network: NetworkDescription;
  readonly deployment: Pick<Deployment, 'chainId' | 'mainContract'> | undefined;
  /** Of each node that the roster lists. Null stands for its owner. */
  readonly payoutAddresses: ReadonlyMap<NodeId, string | null>;
  /** The last block of each closed day. */
  readonly dayEnds: ReadonlyMap<number, BlockId>;
}

export function emptyBooks(network: NetworkDescription): Books {
  return {
    network,
    entries: [],
    reservations: [],
    deployment: undefined,
    payoutAddresses: new Map(),
    dayEnds: new Map(),
  };
}

/** What every entry had before the ledger could hold anything else. */
const ADDED_COLUMNS = { ...NATIVE, received: null, isIndirect: false };

async function hasTable(session: Session, name: string): Promise<boolean> {
  return (await session.first(sql`SELECT WHERE to_regclass(${name}) IS NOT NULL`)) !== undefined;
}

async function readEntries({ manager }: Session, isCurrent: boolean): Promise<Entry[]> {
  const tried = await manager.find(LedgerAttempt, { order: { ordinal: 'ASC' } });
  const attempts = groupBy(tried, ({ entryId }) => entryId);
  const columns = manager.getRepository(LedgerEntry).metadata.columns.map(({ propertyName }) => propertyName);
  const select = Object.fromEntries(columns.map((name) => [name, isCurrent || !(name in ADDED_COLUMNS)]));
  const rows: Omit<Entry, 'attempts'>[] = await manager.find(LedgerEntry, { select, order: { id: 'ASC' } });
  return rows.map((row) => ({
    ...row,
    ...(!isCurrent && ADDED_COLUMNS),
    attempts: attempts.get(row.id) ?? [],
  }));
}

/** Also reads a schema that is not up to date, since a dry run must not migrate it. */
export async function readBooks(session: Session): Promise<Books> {
  const { network } = session.model;
  if (!(await hasTable(session, 'payout_ledger'))) return emptyBooks(network);
  const { manager } = session;
  const isCurrent = await hasTable(session, 'payout_reservations');
  const mainContract = (await hasTable(session, 'network')) ? 'main_contract' : 'data_market';
  const roster = await manager.find(RosterEntry, { select: { nodeId: true, payoutAddress: true } });
  const days = await session.rows<BlockId & { day: number }>(sql`
    SELECT id AS day, end_block AS number, end_block_hash AS hash FROM days WHERE end_block_hash IS NOT NULL`);
  return {
    entries: await readEntries(session, isCurrent),
    reservations: isCurrent
      ? await manager.find(Reservation, { order: { fromDay: 'ASC', nodeId: 'ASC' } })
      : [],
    network,
    deployment: await session.first(
      sql`SELECT chain_id AS "chainId", ${identifier(mainContract)} AS "mainContract" FROM deployment`,
    ),
    payoutAddresses: new Map(roster.map(({ nodeId, payoutAddress }) => [nodeId, payoutAddress])),
    dayEnds: new Map(days.map((day) => [day.day, day])),
  };
}
