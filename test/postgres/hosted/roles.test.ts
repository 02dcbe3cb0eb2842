import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { Database } from '../../../src/postgres/database.js';
import { migrate } from '../../../src/postgres/migrate.js';
import { checkForStrayTables, refuseStrayPayments } from '../../../src/postgres/stray-tables.js';
import { serveApi } from '../../support/api.js';
import { prepare } from '../../support/database.js';
import { runCli } from '../../support/cli.js';
import { query } from '../../support/postgres.js';

/** A database of its own, since these tests use `public`. */
async function newDatabase() {
  const [admin, name] = [inject('databaseUrl'), `test_${randomUUID().replaceAll('-', '')}`];
  await query(admin, `CREATE DATABASE ${name}`);
  onTestFinished(async () => {
    await query(admin, `DROP DATABASE ${name} WITH (FORCE)`);
    await query(admin, `DROP ROLE IF EXISTS ${name}`);
  });
  const url = new URL(`/${name}`, admin).href;
  async function open(schema: string, as = url) {
    const database = await Database.open({ url: as, schema });
    onTestFinished(() => database.close());
    return database;
  }
  const roleUrl = Object.assign(new URL(url), { username: name, password: 'secret' }).href;
  return { url, role: name, roleUrl, open, run: (text: string) => query(url, text) };
}

describe('a role that only serves', () => {
  it('is told of each grant that it lacks, and the statement that it is given works', async () => {
    const { role, roleUrl, open, run } = await newDatabase();
    await run(`CREATE USER ${role} PASSWORD 'secret'`);
    await expect(migrate(await open('Market', roleUrl))).rejects.toThrow(
      /first run `loomdex index` as the schema's owner/,
    );
    await migrate(await open('Market'));
    const refusal = () => open('Market', roleUrl).then(() => '', String);

    expect(await refusal()).toMatch(/lacks USAGE on schema "Market", and SELECT on /);
    await run((await refusal()).split('run: ')[1]!);
    expect(await refusal()).toBe('');
    await run(`REVOKE SELECT ON "Market".payout_ledger FROM ${role}`);
    expect(await refusal()).toContain('lacks SELECT on payout_ledger. ');
  });

  it("serves with the manual's grants, and can read the tables of a later release", async () => {
    const { url, role, roleUrl, open, run } = await newDatabase();
    await prepare(await open('loomdex'));
    const manual = readFileSync(new URL('../../../docs/operating/postgres.md', import.meta.url), 'utf8');
    const grants = /```sql\n(CREATE ROLE[^`]+)```/.exec(manual)![1]!;
    await run(
      grants
        .replaceAll('loomdex_api', role)
        .replaceAll('loomdex_owner', new URL(url).username)
        .replace(/'.*'/, `'secret'`),
    );
    await run('CREATE TABLE loomdex.later ()');
    const api = await serveApi(await prepare(await open('loomdex', roleUrl)));
    onTestFinished(api.close);
    expect(await api.query('{ nodes { id } payouts { id } }')).toEqual({ nodes: [], payouts: [] });
  });
});

describe('tables that an earlier release left in public', () => {
  const payment = (schema: string) => `
    INSERT INTO ${schema}.payout_ledger (id, chain_id, node_id, from_day, to_day, recipient, amount, sender, nonce,
      signed_after_block, signed_after_hash, status, transaction_hash, is_final, is_repeat, is_logged)
    VALUES (1, 1, 1, 1, 2, '', 1, '', 0, 0, '', 'PENDING', '\\x01', false, false, false)`;

  it('stop a fresh start in the schema that it left empty', async () => {
    const { url, open, run } = await newDatabase();
    await migrate(await open('public'));
    await run('CREATE SCHEMA loomdex');
    const status = (env = {}) => runCli(['status'], { env: { DATABASE_URL: url, ...env } });
    const { code, stderr } = await status();
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/"public" has .*payout_ledger.*DATABASE_SCHEMA=public/),
    ]);
    expect(await status({ DATABASE_SCHEMA: 'public' })).toMatchObject({ code: 0, stderr: '' });
    await run(stderr.split('run: ')[1]!);
    expect(await status()).toMatchObject({ code: 0, stderr: '' });
  });

  it('are named beside a schema in use, and stop payouts until their payments are recorded', async () => {
    const { open, run } = await newDatabase();
    const database = await open('loomdex');
    await migrate(database);
    await run('CREATE TABLE public.migrations (version text); CREATE TABLE public.payout_attempts ()');
    expect(await checkForStrayTables(database)).toBeUndefined();
    await run('DROP TABLE public.migrations, public.payout_attempts');

    await migrate(await open('public'));
    expect(await checkForStrayTables(database)).toMatch(/"public" has loomdex's tables/);
    await run(payment('public'));
    await expect(refuseStrayPayments(database)).rejects.toThrow(/payments that this one lacks \(1\)/);
    await run(payment('loomdex'));
    await expect(refuseStrayPayments(database)).resolves.toBeUndefined();
  });
});
