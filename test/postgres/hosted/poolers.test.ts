import { randomUUID } from 'node:crypto';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { Database } from '../../../src/postgres/database.js';
import { migrate } from '../../../src/postgres/migrate.js';
import { sql } from '../../../src/postgres/sql.js';
import { Writer } from '../../../src/store/writer.js';
import { serveApi } from '../../support/api.js';
import { runCli } from '../../support/cli.js';
import { PGBOUNCER, startPgBouncer } from '../../support/pgbouncer.js';
import { query } from '../../support/postgres.js';
import { OWNER } from '../../indexer/cast.js';
import { createDatabase } from '../../support/database.js';
import { indexChain } from '../../support/indexing.js';
import { serveChain } from '../../../src/simulator/rpc/server.js';
import { SimulatedChain } from '../../../src/networks/powerloom/demo/chain.js';

const direct = inject('databaseUrl');

function chainWith(nodes: number) {
  const chain = new SimulatedChain();
  for (let node = 1; node <= nodes; node++) chain.mine([{ kind: 'mint', node, owner: OWNER }]);
  return chain;
}

/** An index in the database that the poolers lead to. */
async function indexed(chain: SimulatedChain) {
  const database = await createDatabase(direct);
  onTestFinished(database.drop);
  await indexChain(database, chain);
  return database;
}

async function open(url: string, schema: string) {
  const database = await Database.open({ url, schema });
  onTestFinished(() => database.close());
  return database;
}

function newSchema() {
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  onTestFinished(async () => void (await query(direct, `DROP SCHEMA IF EXISTS ${schema} CASCADE`)));
  return schema;
}

async function expectTablesIn(schema: string) {
  const [found] = await query(
    direct,
    `SELECT to_regclass($1) AS ours, to_regclass('public.payout_ledger') AS stray`,
    [`${schema}.payout_ledger`],
  );
  expect(found).toEqual({ ours: `${schema}.payout_ledger`, stray: null });
}

it("keeps the URL's own options, but not its schema", async () => {
  const schema = newSchema();
  const database = await open(`${direct}?options=-c%20work_mem%3D8MB%20-c%20search_path%3Dpublic`, schema);
  await migrate(database);
  await expectTablesIn(schema);
  expect(database.pooling).toBe('none');
  expect(await database.read((session) => session.first(sql`SHOW work_mem`))).toEqual({ work_mem: '8MB' });
});

if (!PGBOUNCER)
  console.warn('PgBouncer is not installed, so its tests are skipped: apt-get install pgbouncer');

describe.skipIf(!PGBOUNCER)('PgBouncer in session mode', () => {
  it.each([{}, { ignore_startup_parameters: 'options' }])(
    'uses the schema asked for, with %o',
    async (settings) => {
      const pooler = await startPgBouncer(direct, { pool_mode: 'session', ...settings });
      const database = await open(pooler.url, newSchema());
      await migrate(database);
      await expectTablesIn(database.options.schema);
      expect(database.pooling).toBe('session');

      const writer = await Writer.tryAcquire(database);
      expect(await Writer.tryAcquire(database)).toBeUndefined();
      await writer!.commit(async () => {});
      await writer!.close();
      await expect.poll(async () => (await Writer.tryAcquire(database))?.close().then(() => true)).toBe(true);
    },
  );

  it('does so through a socket URL with a user, no host and options', async () => {
    const pooler = await startPgBouncer(direct, {
      pool_mode: 'session',
      ignore_startup_parameters: 'options',
    });
    const { username, password, pathname } = new URL(direct);
    const url = `postgresql://${username}:${password}@${pathname}?host=${pooler.folder}&port=${pooler.port}&sslmode=require&options=-c%20work_mem%3D8MB`;
    const database = await open(url, newSchema());
    await migrate(database);
    await expectTablesIn(database.options.schema);
  });

  it('names a parameter or a password that it refuses', async () => {
    const { url } = await startPgBouncer(direct, { pool_mode: 'session' });
    await expect(open(`${url}?options=-c%20work_mem%3D8MB`, 'x')).rejects.toThrow(
      /startup parameter.*take it out of DATABASE_URL/,
    );
    await expect(open(url.replace(/:\w+@/, ':wrong@'), 'x')).rejects.toThrow(/check the user, password/);
  });

  it('commits nothing once it is switched to transaction mode', async () => {
    const pooler = await startPgBouncer(direct, { pool_mode: 'session' });
    const database = await open(pooler.url, (await indexed(chainWith(1))).options.schema);
    const writer = (await Writer.tryAcquire(database))!;
    onTestFinished(() => writer.close());
    await pooler.admin(`SET pool_mode = 'transaction'`);
    await pooler.admin(`SET server_round_robin = 1`);
    await Promise.all([1, 2, 3].map(() => query(pooler.url, 'SELECT pg_sleep(0.2)')));
    async function commitOften() {
      for (let commit = 0; commit < 10; commit++) await writer.commit(async () => {});
    }
    await expect(commitOften()).rejects.toThrow(/moved this connection/);
  });
});

describe.skipIf(!PGBOUNCER)('PgBouncer in transaction mode', () => {
  it.each([0, 1])(
    'is recognised with any number of idle backends, with server_round_robin = %i',
    async (order) => {
      const { url } = await startPgBouncer(direct, { pool_mode: 'transaction', server_round_robin: order });
      for (const backends of [1, 2, 3, 4]) {
        await Promise.all(Array.from({ length: backends }, () => query(url, 'SELECT pg_sleep(0.05)')));
        expect((await open(url, 'x')).pooling).toBe('transaction');
      }
    },
  );

  it('serves two schemas under load, and leaves nothing on a backend', async () => {
    const { url } = await startPgBouncer(direct, {
      pool_mode: 'transaction',
      default_pool_size: 2,
      server_round_robin: 1,
    });
    const queries = ['{ nodes { id stake } }', '{ _meta { block { number } } days { id epochs { id } } }'];
    await Promise.all(
      [1, 2].map(async (nodes) => {
        const database = await indexed(chainWith(nodes));
        const [pooled, plain] = [
          await serveApi({ options: { ...database.options, url } }),
          await serveApi(database),
        ];
        onTestFinished(async () => void (await Promise.all([pooled.close(), plain.close()])));
        const expected = await Promise.all(queries.map((text) => plain.query(text)));
        expect(expected[0].nodes).toHaveLength(nodes);
        const rounds = Array.from({ length: 30 }, () =>
          Promise.all(queries.map((text) => pooled.query(text))),
        );
        for (const answers of await Promise.all(rounds)) expect(answers).toEqual(expected);
      }),
    );
    const left = `SELECT current_setting('search_path') AS path, (SELECT count(*)::int FROM pg_prepared_statements) AS prepared`;
    for (let backend = 0; backend < 2; backend++)
      expect(await query(url, left)).toEqual([{ path: '"$user", public', prepared: 0 }]);
  });

  it('lets a command read, and refuses one that writes before it takes any lock', async () => {
    const { url } = await startPgBouncer(direct, { pool_mode: 'transaction' });
    const database = await indexed(chainWith(1));
    const endpoint = await serveChain(chainWith(1));
    onTestFinished(endpoint.close);
    const env = { ...database.env, DATABASE_URL: url };
    const [status, index, fresh] = await Promise.all([
      runCli(['status', '--json'], { env }),
      runCli(['index', '--rpc-url', endpoint.url], {
        env: { ...env, WEBHOOK_URL: endpoint.url, WEBHOOK_SECRET: `whsec_${'a'.repeat(44)}` },
      }),
      runCli(['serve'], { env: { ...env, DATABASE_SCHEMA: newSchema() } }),
    ]);
    expect(status).toMatchObject({ code: 0, stderr: '' });
    for (const refused of [index, fresh])
      expect(refused).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/transaction mode.*direct URL/),
      });
    const locks = `SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`;
    expect(await query(url, locks)).toEqual([]);
  });
});
