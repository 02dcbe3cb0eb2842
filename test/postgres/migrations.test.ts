import { randomUUID } from 'node:crypto';
import { expect, inject, it, onTestFinished } from 'vitest';
import { MIGRATIONS } from '../../migrations/all.js';
import { tableOf } from '../../src/model/definition.js';
import { Database } from '../../src/postgres/database.js';
import { migrate } from '../../src/postgres/migrate.js';
import { identifier, sql } from '../../src/postgres/sql.js';
import { scratchDatabase } from '../support/tables.js';

it('gives each column that an entity declares its type', async () => {
  const database = await scratchDatabase();
  const columns = await database.read((session) =>
    session.rows<{ name: string }>(sql`
      SELECT table_name || '.' || column_name || ' ' || data_type AS name
      FROM information_schema.columns WHERE table_schema = current_schema()`),
  );
  const declared = database.model.entities
    .filter(({ table }) => table)
    .flatMap((entity) =>
      entity.rowFields.flatMap(({ column, type }) =>
        column ? `${tableOf(entity)}.${column} ${type.item ? 'ARRAY' : type.column.type}` : [],
      ),
    );
  expect(columns.map(({ name }) => name)).toEqual(expect.arrayContaining(declared));
});

it('runs each migration once when several processes start together', async () => {
  const options = { url: inject('databaseUrl'), schema: `Test-${randomUUID()}` };
  const databases = await Promise.all([1, 2, 3, 4].map(() => Database.open(options)));
  onTestFinished(async () => {
    await databases[0]!.write((session) =>
      session.run(sql`DROP SCHEMA ${identifier(options.schema)} CASCADE`),
    );
    await Promise.all(databases.map((database) => database.close()));
  });
  await Promise.all(databases.map((database) => migrate(database)));
  expect(await databases[0]!.read((session) => session.rows(sql`SELECT FROM migrations`))).toHaveLength(
    MIGRATIONS.length,
  );
});

it('refuses a schema that a newer release has migrated', async () => {
  const database = await scratchDatabase();
  await database.write((session) =>
    session.run(sql`INSERT INTO migrations (timestamp, name) VALUES (1, 'Future1')`),
  );
  await expect(migrate(database)).rejects.toThrow(/newer loomdex.*Future1/);
});
