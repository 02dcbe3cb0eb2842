// Empties an index so that it is built again, and keeps what no chain could give back.
import type { Chain } from '../chain/chain.js';
import { Deployment } from '../model/deployment.js';
import type { Database } from '../postgres/database.js';
import type { Session } from '../postgres/session.js';
import { identifier, join, sql } from '../postgres/sql.js';
import type { Network } from '../sdk/network.js';
import { type BlockHeader, holdCursor, moveCursor } from '../store/cursor.js';
import { replaceNetwork } from '../store/network.js';
import { recordRewind } from '../store/rewind.js';
import { indexTablesOf, NOTE_TABLES } from '../store/index-tables.js';
import { commitAndNotify } from '../store/writer.js';
import { UserError } from '../support/errors.js';
import { planDeployment, refuseOtherLedger, type Wanted } from './deployment.js';

/** What the new index is to hold: what the settings say and, where they are silent, what the old one held. */
function wantedAgain(network: Network, stored: Deployment, wanted: Wanted): Wanted {
  if (wanted.chainId !== stored.chainId) {
    throw new UserError(
      `This database indexes chain ${stored.chainId}, but the endpoint serves chain ${wanted.chainId}: check --rpc-url.`,
    );
  }
  const kept = Object.entries(stored.contracts).filter(([name]) =>
    network.contracts.some(({ abi }) => abi.name === name),
  );
  return {
    ...wanted,
    contracts: { ...Object.fromEntries(kept), ...wanted.contracts },
    fromBlock: wanted.since === undefined ? (wanted.fromBlock ?? stored.fromBlock) : undefined,
  };
}

async function truncate(session: Session, tables: readonly string[]): Promise<void> {
  await session.run(sql`TRUNCATE ${join(tables.map(identifier))}`);
}

/** To every reader this is a rollback. Webhooks are sent nothing from the blocks that they have passed. */
async function moveBack(session: Session, to: BlockHeader): Promise<void> {
  const cursor = await holdCursor(session);
  if (cursor.hash === null) return;
  await session.run(sql`
    UPDATE webhooks SET added_at_block = greatest(added_at_block, scanned_block),
      added_at_time = greatest(added_at_time, (SELECT timestamp FROM index_cursor))`);
  await moveCursor(session, to);
  await session.run(
    sql`UPDATE index_cursor SET settled_block = ${to.number}, finalized_block = NULL, finalized_hash = NULL`,
  );
  await recordRewind(session, cursor.number, to.number, 'reindex');
}

/**
 * `database` has the network as it is now. The endpoint and the contracts are checked first, and the rest is one
 * transaction, so a failure leaves the old index whole.
 */
export async function emptyIndex(
  database: Database,
  { chain, network }: { chain: Chain; network: Network },
  stored: Deployment,
  wanted: Wanted,
): Promise<Deployment> {
  const deployment = await planDeployment(undefined, chain, network, wantedAgain(network, stored, wanted));
  deployment.benchmarkBps = stored.benchmarkBps;
  await refuseOtherLedger(database, deployment);
  const before = await chain.requireHeader(deployment.firstBlock - 1);
  await database.withSession((session) =>
    commitAndNotify(session, database.channel, async () => {
      if (!(await session.first(sql`SELECT WHERE pg_try_advisory_xact_lock(${database.lockKey('writer')})`)))
        throw new UserError('Another loomdex is indexing this database: stop it, and run this again.');
      await session.run(sql`SET LOCAL statement_timeout = 0`);
      const own = database.model.entities.filter(({ isOwn }) => isOwn).map(({ table }) => table);
      const tables = [...indexTablesOf(database.model), ...NOTE_TABLES];
      // The shared ones go first, since their rows may not fit the new columns. The network's own may not exist yet.
      await truncate(
        session,
        tables.filter((table) => !own.includes(table)),
      );
      await replaceNetwork(session, database);
      await truncate(session, tables);
      await session.manager.insert(Deployment, deployment);
      await moveBack(session, before);
    }),
  );
  return deployment;
}
