import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { loadFolder } from '../../src/loader/load.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { sql } from '../../src/postgres/sql.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { serveChain } from '../../src/simulator/rpc/server.js';
import { acceptHandlers, takeNetwork } from '../../src/store/network.js';
import { indexTablesOf, KEPT_TABLES, NOTE_TABLES } from '../../src/store/index-tables.js';
import { Writer } from '../../src/store/writer.js';
import { address, ScriptedChain } from '../../src/testing/scripted-chain.js';
import { runCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { scratchProject } from '../support/project.js';

async function scratch() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return Object.assign(database, { rows: (query) => database.read((session) => session.rows(query)) });
}

async function served(chain) {
  const endpoint = await serveChain(chain);
  onTestFinished(() => endpoint.close());
  return endpoint.url;
}

/** The example network, indexed with one deposit of 5. */
async function indexedProject() {
  const [project, database] = [scratchProject(), await scratch()];
  const network = await loadFolder(project.folder);
  const chain = new ScriptedChain(network, undefined);
  chain.mineLogs([['staking', 'Staked', { operator: address(1), amount: 5n }]]);
  const url = await served(chain);
  const take = async () => takeNetwork(database, describeNetwork(await loadFolder(project.folder)));
  await indexChain(await take(), url, { network, contracts: chain.addresses });
  const cli = (...args: string[]) =>
    runCli(args, { env: { ...database.env, LOOMDEX_RPC_URL: url }, cwd: project.folder });
  return { project, database, take, cli };
}

it('knows of every table whether it follows from the chain', async () => {
  const database = await scratch();
  const tables = await database.rows(
    sql`SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`,
  );
  expect([...indexTablesOf(database.model), ...NOTE_TABLES, ...KEPT_TABLES].sort()).toEqual(
    tables.map((row) => row.tablename).sort(),
  );
});

it('refreshes texts, and refuses changed handlers until they are accepted', async () => {
  const { project, database, take, cli } = await indexedProject();
  project.edit('schema.ts', 'In wei.', 'In the smallest unit.');
  await take();
  expect(JSON.stringify(await database.rows(sql`SELECT description FROM network`))).toContain(
    'In the smallest unit.',
  );

  const accept = async () =>
    acceptHandlers(database.withNetwork(describeNetwork(await loadFolder(project.folder))));
  project.edit('handlers/staked.ts', 'args.amount }', 'args.amount + 0n }');
  await expect(take()).rejects.toThrow(/handlers of mine have changed.*`loomdex reindex`/);
  expect(await cli('reindex', '--network', '.', '--accept')).toMatchObject({ code: 0 });
  await take();
  expect(await database.rows(sql`SELECT amount::text FROM deposits`)).toEqual([{ amount: '5' }]);

  project.edit('network.ts', "'policy'", "'chain'");
  await expect(take()).rejects.toThrow(
    /entities of mine have changed since this data was indexed \(rewards\)/,
  );
  await expect(accept()).rejects.toThrow('entities of mine have changed');
});

it('indexes changed entities again, keeps the records, and goes through a snapshot with no code', async () => {
  const { project, database, take, cli } = await indexedProject();
  project.write('roster.csv', `node_id,name\n${address(1)},Ada\n`);
  expect(await cli('roster', 'import', 'roster.csv')).toMatchObject({ code: 0 });
  await database.write((session) => session.run(sql`INSERT INTO webhooks VALUES ('\\x01', 1, 0, 2, 0)`));
  project.edit('schema.ts', 'amount:', "twice: field.bigint('Twice that.'), amount:");
  project.edit('handlers/staked.ts', 'amount:', 'twice: 2n * args.amount, amount:');
  await expect(take()).rejects.toThrow(/entities of mine have changed.*`loomdex reindex`/);

  const writer = await Writer.tryAcquire(database);
  // A silent writer would lose its lock before a slow machine has started the command.
  await writer!.use((session) => session.run(sql`SET idle_session_timeout = 0`));
  expect((await cli('reindex', '--network', '.')).stderr).toContain('Another loomdex is indexing');
  await writer!.close();
  expect(await cli('reindex', '--network', '.')).toMatchObject({ code: 0 });
  expect(await database.rows(sql`SELECT added_at_block, scanned_block FROM webhooks`)).toEqual([
    { added_at_block: 2, scanned_block: 2 },
  ]);
  expect(await database.rows(sql`SELECT to_block, reason FROM rewinds`)).toEqual([
    { to_block: 0, reason: 'reindex' },
  ]);

  const [copy, file] = [await scratch(), join(project.folder, 'all.snapshot')];
  expect(await cli('snapshot', 'save', file)).toMatchObject({ code: 0 });
  await copy.close();
  expect(await runCli(['snapshot', 'restore', file], { env: copy.env })).toMatchObject({ code: 0 });
  await copy.dataSource.initialize();
  expect(
    await copy.rows(sql`SELECT twice::text, name FROM deposits JOIN roster_entries ON node_id = node`),
  ).toEqual([{ twice: '10', name: 'Ada' }]);

  project.edit('schema.ts', "'address'", "'number'");
  expect((await cli('reindex', '--network', '.')).stderr).toContain(
    'written when schema.nodeIds was different',
  );
  expect(await database.rows(sql`SELECT FROM deposits`)).toHaveLength(1);
});

it('gives a built-in network the same rows again', async () => {
  const [database, url] = [await scratch(), await served(new Scenario({ days: 2 }).chain)];
  await indexChain(database, url);
  const submissions = () => database.rows(sql`SELECT * FROM submissions ORDER BY id`);
  const before = await submissions();
  expect(before).not.toEqual([]);
  await database.write((session) => session.run(sql`UPDATE submissions SET node_id = NULL`));
  expect(await runCli(['reindex', '--rpc-url', url], { env: database.env })).toMatchObject({ code: 0 });
  expect(await submissions()).toEqual(before);
});
