import { expect, it, onTestFinished } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { raw, sql } from '../../src/postgres/sql.js';
import { readStatus } from '../../src/store/status.js';
import { Writer } from '../../src/store/writer.js';
import { eventually, startCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { overLine } from '../support/database-line.js';
import { followChain, indexChain } from '../support/indexing.js';
import { PrivatePostgres } from '../support/postgres.js';
import {
  caughtUp,
  cursorOf,
  cutWriterOff,
  expectAsCleanRun,
  indexed,
  scratchDatabase,
  tablesOf,
  writerPid,
} from '../support/tables.js';
import { serve } from './running.js';

async function world(options = {}) {
  const scenario = new Scenario({ days: 6, epochsPerDay: 100, ...options });
  const endpoint = await serve(scenario.chain, { latency: 5 });
  return { scenario, chain: scenario.chain, url: endpoint.url };
}

function index(url, database, ...flags) {
  const indexer = startCli(['index', '--rpc-url', url, '--poll-interval', '20', ...flags], {
    env: database.env,
  });
  onTestFinished(async () => void (await indexer.stop('SIGKILL')));
  return indexer;
}

const movedPast = (database, block) =>
  eventually(async () => expect((await cursorOf(database)).number).toBeGreaterThan(block));

const indexesOf = (database) =>
  database.read((session) =>
    session.rows(sql`SELECT indexname FROM pg_indexes WHERE schemaname = current_schema() ORDER BY 1`),
  );

it('goes on after kill -9, SIGTERM and Ctrl-C, and builds the indexes that it had deferred', async () => {
  const { chain, url } = await world({ leadingBlocks: 50_000 });
  const database = await scratchDatabase();
  const all = await indexesOf(database);
  const first = index(url, database, '--once', '--chunk-blocks', '1');
  await movedPast(database, 0);
  await first.stop('SIGKILL');
  expect((await indexesOf(database)).length).toBeLessThan(all.length);

  for (const [signal, code] of [
    ['SIGKILL', null],
    ['SIGTERM', 0],
    ['SIGINT', 0],
  ] as const) {
    const indexer = index(url, database, '--to-block', '99999999');
    await movedPast(database, (await cursorOf(database)).number);
    expect((await indexer.stop(signal)).code).toBe(code);
    chain.mine();
  }
  expect((await index(url, database, '--once').exited).code).toBe(0);
  await expectAsCleanRun(database, chain);
  expect(await indexesOf(database)).toEqual(all);
});

it('goes on by itself after kill -9 of PostgreSQL', async () => {
  const { scenario, chain, url } = await world();
  const server = await PrivatePostgres.start();
  onTestFinished(() => server.destroy());
  const database = await createDatabase(server.url);
  onTestFinished(() => database.close());
  const indexer = index(url, database, '--chunk-blocks', '5');
  await movedPast(database, 0);
  await server.kill();
  scenario.mineDays(1);
  await indexer.logged(/The database failed/);
  await server.restart();
  await caughtUp(database, chain);
  await expectAsCleanRun(database, chain);
});

it.each(['disk_full', 'query_canceled'])(
  'loses nothing, and says why, while writes fail with %s',
  async (cause) => {
    const { chain, url } = await world();
    const database = await scratchDatabase();
    const run = (text) => database.write((session) => session.run(raw(text)));
    await run(
      `CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE ${cause}; END $$`,
    );
    await run(
      `CREATE TRIGGER full_disk BEFORE INSERT ON submissions FOR EACH ROW WHEN (NEW.day_id = 3) EXECUTE FUNCTION full_disk()`,
    );
    const indexer = index(url, database, '--once', '--chunk-blocks', '100');
    await indexer.logged(new RegExp(`The database failed .${cause}`));
    await eventually(async () => expect((await database.read(readStatus))?.failure).toBe(cause));
    await run('DROP FUNCTION full_disk CASCADE');
    expect((await indexer.exited).code).toBe(0);
    await expectAsCleanRun(database, chain);
  },
);

it.each(['SIGKILL', 'SIGSTOP'] as const)(
  'lets a standby take over from a writer that got %s',
  async (signal) => {
    const { scenario, chain, url } = await world();
    const database = await scratchDatabase();
    const writer = index(url, database, '--chunk-blocks', '5');
    await movedPast(database, 0);
    const standby = index(url, database);
    await standby.logged(/standing by/);
    writer.child.kill(signal);
    scenario.mineDays(1);
    await standby.logged(/Took over/);
    await caughtUp(database, chain);
    if (signal === 'SIGSTOP') {
      writer.child.kill('SIGCONT');
      await writer.logged(/standing by/);
    }
    await expectAsCleanRun(database, chain);
  },
);

it('lets no writer commit once it has lost the lock', async () => {
  const database = await indexed((await world({ days: 1 })).chain);
  const before = await cursorOf(database);
  const writer = (await Writer.tryAcquire(database))!;
  expect(await Writer.tryAcquire(database)).toBeUndefined();
  const commit = writer.commit(async (session) => {
    await session.run(sql`UPDATE index_cursor SET number = 0`);
    await cutWriterOff(database);
    await eventually(async () => expect(await writerPid(database)).toBeUndefined());
  });
  await expect(commit).rejects.toThrow();
  await writer.close();
  expect(await cursorOf(database)).toEqual(before);
});

// Each case takes some seconds of waiting, so they run side by side.
it('goes on wherever the line to the database goes silent', async () => {
  const { chain, url } = await world({ days: 1, leadingBlocks: 50_000 });
  const clean = await indexed(chain);
  const expected = [await tablesOf(clean), await indexesOf(clean)];
  const statements = [/pg_try_advisory_lock/, /COPY "submissions"/, /pg_notify/, /CREATE INDEX/, /ANALYZE/];
  await Promise.all(
    statements.map(async (statement) => {
      const database = await scratchDatabase();
      const line = await overLine(database);
      line.goSilentAfter(statement);
      await indexChain(line.database, url);
      expect(line.hasGoneSilent(), String(statement)).toBe(true);
      expect([await tablesOf(database), await indexesOf(database)]).toEqual(expected);
    }),
  );
});

it('stops when asked while the line to the database is silent', async () => {
  const { chain, url } = await world({ days: 1 });
  const database = await scratchDatabase();
  const line = await overLine(database);
  const indexer = followChain(line.database, url);
  await caughtUp(database, chain);
  line.goSilent();
  await indexer.stop();
  await expectAsCleanRun(database, chain);
});
