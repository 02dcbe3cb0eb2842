import { randomUUID } from 'node:crypto';
import { inject } from 'vitest';
import { loadNetwork } from '../../src/cli/network.js';
import { builtIn } from '../../src/networks/list.js';
import { Database } from '../../src/postgres/database.js';
import { migrate } from '../../src/postgres/migrate.js';
import { takeNetwork } from '../../src/store/network.js';
import { identifier, sql } from '../../src/postgres/sql.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { connected, query } from './postgres.js';

/** Migrates a database and gives it a network, as a command does when it starts. */
export async function prepare(opened: Database, network = 'powerloom') {
  await migrate(opened);
  return takeNetwork(opened, describeNetwork(await loadNetwork(network)));
}

const urlOf = (name: string) => Object.assign(new URL(inject('databaseUrl')), { pathname: name }).href;

/** Copies a database that has the network's tables, which takes a quarter of the work of making them. */
async function copyTemplate(network: string, schema: string) {
  const [template, name] = [network, schema.slice(-24)].map((end) => inject('databasePrefix') + end);
  await connected(inject('databaseUrl'), async (client) => {
    // The first test that needs a template makes it.
    await client.query('SELECT pg_advisory_lock(hashtext($1))', [template]);
    if ((await client.query('SELECT FROM pg_database WHERE datname = $1', [template])).rowCount === 0) {
      await client.query(`CREATE DATABASE ${template}`);
      const opened = await Database.open({ url: urlOf(template!), schema: 'template' });
      await prepare(opened, network).finally(() => opened.close());
    }
    await client.query(`CREATE DATABASE ${name} TEMPLATE ${template} STRATEGY FILE_COPY`);
  });
  // Tests find a schema's locks and connections by its name, across the whole server.
  await query(urlOf(name!), `ALTER SCHEMA template RENAME TO ${schema}`);
  return name!;
}

/**
 * A migrated schema of its own: in the database at `url`, or else in a new one on the tests' PostgreSQL. `env` points
 * the command line at it.
 */
export async function createDatabase(url?: string, network = 'powerloom') {
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const copy = url === undefined && builtIn(network) ? await copyTemplate(network, schema) : undefined;
  url ??= copy ? urlOf(copy) : inject('databaseUrl');
  const database = await prepare(await Database.open({ url, schema }), network);
  async function drop() {
    if (!copy) await database.write((session) => session.run(sql`DROP SCHEMA ${identifier(schema)} CASCADE`));
    await database.close();
    if (copy) await query(inject('databaseUrl'), `DROP DATABASE ${copy} (FORCE)`);
  }
  return Object.assign(database, { env: { DATABASE_URL: url, DATABASE_SCHEMA: schema }, drop });
}

export type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;
