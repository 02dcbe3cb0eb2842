// Gives an index an earlier start. Handlers carry state forward, so older days cannot be added in front of what is
// there. The longer index is built in a schema of its own while the present one is served, and then takes its place.
import type { Deployment } from '../model/deployment.js';
import { Database } from '../postgres/database.js';
import { migrate } from '../postgres/migrate.js';
import { readNetwork } from '../postgres/network-tables.js';
import type { Session } from '../postgres/session.js';
import { listTables } from '../postgres/snapshot/catalogue.js';
import { identifier, join, sql } from '../postgres/sql.js';
import type { Since } from '../rules/since.js';
import { holdCursor, readCursor } from '../store/cursor.js';
import { analyze } from '../store/deferred-indexes.js';
import { readDeployment } from '../store/deployment.js';
import { indexTablesOf } from '../store/index-tables.js';
import { changeOf, takeNetwork } from '../store/network.js';
import { rewind } from '../store/rewind.js';
import { commitAndNotify } from '../store/writer.js';
import { sleep } from '../support/cancel.js';
import { messageOf } from '../support/errors.js';
import { settleDeployment } from './deployment.js';
import { runIndexer } from './indexer.js';
import type { Job } from './leader.js';
import { Source } from './source.js';
import { timeOfSince } from './start-block.js';

/** The last step is taken with the present index held still, so it should be a short one. */
const LAST_STEP_BLOCKS = 100;

/** Whether `since` asks for days from before a deployment's start. */
async function asksForMore({ chain }: Source, { fromBlock }: Deployment, since: Since): Promise<boolean> {
  if (fromBlock === 1) return false;
  if (since === 'all') return true;
  return timeOfSince(since, await chain.head()) <= (await chain.requireHeader(fromBlock - 1)).timestamp;
}

function dropSchema(side: Database): Promise<unknown> {
  return side.write((session) => session.run(sql`DROP SCHEMA ${identifier(side.options.schema)} CASCADE`));
}

/** What an interrupted run has built is kept, if it starts early enough and the handlers are the same. */
async function prepare(
  opened: Database,
  source: Source,
  since: Since,
): Promise<{ database: Database; source: Source }> {
  const { rpc, chain, network, model, deployment } = source;
  await migrate(opened);
  const begun = await opened.read(readDeployment);
  const held = await opened.read(readNetwork);
  if ((held && changeOf(held, model.network)) || (begun && (await asksForMore(source, begun, since)))) {
    await dropSchema(opened);
    await migrate(opened);
  }
  const database = await takeNetwork(opened, model.network);
  const { chainId, isSimulated, contracts } = deployment;
  const earlier = await settleDeployment(database, chain, network, {
    chainId,
    isSimulated,
    contracts,
    benchmarkBps: deployment.benchmarkBps ?? undefined,
    since,
  });
  return { database, source: new Source(rpc, chain, network, earlier, source.otherChains) };
}

async function copyTables(session: Session, from: string): Promise<void> {
  const names = indexTablesOf(session.model);
  for (const { name, columns } of (await listTables(session)).filter((table) => names.includes(table.name))) {
    const [table, list] = [identifier(name), join(columns.map(identifier))];
    // Unlike TRUNCATE, this lets queries go on reading the old rows.
    await session.run(sql`DELETE FROM ${table}`);
    await session.run(sql`INSERT INTO ${table} (${list}) SELECT ${list} FROM ${identifier(from)}.${table}`);
  }
}

/** Brings the longer index to the very block of the present one, and swaps them. False if the chain moved under it. */
async function swap(session: Session, job: Job, side: Job): Promise<boolean> {
  await session.run(sql`SET LOCAL statement_timeout = 0`);
  const cursor = await holdCursor(session);
  await runIndexer({ ...side, toBlock: cursor.number });
  job.signal.throwIfAborted();
  const header = await job.source.chain.header(cursor.number);
  if (header?.hash !== cursor.hash || (await side.database.read(readCursor)).hash !== cursor.hash)
    return false;
  // It takes nothing back, and tells a running indexer to read its state again.
  await rewind(session, cursor, header, 'earlier start');
  await copyTables(session, side.database.options.schema);
  return true;
}

async function fill(job: Job, session: Session, side: Job): Promise<void> {
  const { database, source, signal, pollMs } = job;
  for (;;) {
    signal.throwIfAborted();
    const [present, longer] = [await database.read(readCursor), await side.database.read(readCursor)];
    if (present.number - longer.number > LAST_STEP_BLOCKS) {
      await runIndexer({ ...side, toBlock: present.number });
    } else if (present.number < source.deployment.fromBlock && !job.once && job.toBlock === undefined) {
      // The running indexer keeps its own start block, so it must be past that.
      await sleep(pollMs, signal);
    } else {
      if (await commitAndNotify(session, database.channel, () => swap(session, job, side))) return;
      await (job.once ? runIndexer(job) : sleep(pollMs, signal));
    }
  }
}

async function backfill(job: Job, since: Since): Promise<void> {
  const { database, source, logger } = job;
  if (!(await asksForMore(source, source.deployment, since))) return;
  const key = database.lockKey('backfill');
  const session = await database.connect();
  let opened: Database | undefined;
  try {
    if (!(await session.tryLock(key))) return;
    logger.info({}, 'Filling in the earlier days; the API serves the present ones until that is done');
    opened = await Database.open({ ...database.options, schema: `loomdex_backfill_${key.toString(16)}` });
    const side = { ...job, ...(await prepare(opened, source, since)), once: true };
    await fill(job, session, job.once ? side : { ...side, onProgress: () => undefined });
    await dropSchema(opened);
    await analyze(database);
    logger.info({}, 'The earlier days are filled in');
  } finally {
    await Promise.all([session.discard(), opened?.close()]);
  }
}

/** Runs the indexer and, if `since` is earlier than the index's start, fills in the days between. */
export async function runIndexerSince(job: Job, since: Since | undefined): Promise<void> {
  const fillIn = async (): Promise<void> => {
    if (since === undefined || job.signal.aborted) return;
    await backfill(job, since).catch((error: unknown) => {
      if (!job.signal.aborted) throw error;
    });
  };
  if (job.once || job.toBlock !== undefined) {
    await runIndexer(job);
    return fillIn();
  }
  // Following the head matters more, so it goes on.
  const filling = fillIn().catch((error: unknown) =>
    job.logger.error(
      {},
      `The earlier days were not filled in (${messageOf(error)}): the next start goes on with them`,
    ),
  );
  await runIndexer(job);
  await filling;
}
