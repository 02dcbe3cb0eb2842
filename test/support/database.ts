import { randomUUID } from 'node:crypto';
import { inject } from 'vitest';
import { Database } from '../../src/postgres/database.js';
import { migrate } from '../../src/postgres/migrate.js';
import { identifier, sql } from '../../src/postgres/sql.js';

/** A migrated schema of its own in the tests' PostgreSQL. `env` points the command line at it. */
export async function createDatabase(url = inject('databaseUrl')) {
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const database = await Database.open({ url, schema });
  await migrate(database);
  async function drop() {
    await database.write((session) => session.run(sql`DROP SCHEMA ${identifier(schema)} CASCADE`));
    await database.close();
  }
  return Object.assign(database, { env: { DATABASE_URL: url, DATABASE_SCHEMA: schema }, drop });
}

export type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;
