import { randomUUID } from 'node:crypto';
import { inject } from 'vitest';
import { loadNetwork } from '../../src/cli/network.js';
import { Database } from '../../src/postgres/database.js';
import { migrate } from '../../src/postgres/migrate.js';
import { takeNetwork } from '../../src/store/network.js';
import { identifier, sql } from '../../src/postgres/sql.js';
import { describeNetwork } from '../../src/sdk/network.js';

/** Migrates a database and gives it a network, as a command does when it starts. */
export async function prepare(opened: Database, network = 'powerloom') {
  await migrate(opened);
  return takeNetwork(opened, describeNetwork(await loadNetwork(network)));
}

/** A migrated schema of its own in the tests' PostgreSQL. `env` points the command line at it. */
export async function createDatabase(url = inject('databaseUrl'), network = 'powerloom') {
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const database = await prepare(await Database.open({ url, schema }), network);
  async function drop() {
    await database.write((session) => session.run(sql`DROP SCHEMA ${identifier(schema)} CASCADE`));
    await database.close();
  }
  return Object.assign(database, { env: { DATABASE_URL: url, DATABASE_SCHEMA: schema }, drop });
}

export type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;
