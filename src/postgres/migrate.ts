import { MigrationExecutor } from 'typeorm';
import { MIGRATIONS } from '../../migrations/all.js';
import { codeOf, messageOf, UserError } from '../support/errors.js';
import type { Database } from './database.js';
import type { Session } from './session.js';
import { identifier, sql } from './sql.js';

const OLDEST_SERVER = 15;
const INSUFFICIENT_PRIVILEGE = '42501';
const DUPLICATE_TABLE = '42P07';

async function checkServer(session: Session): Promise<void> {
  const server = await session.first<{ major: number; encoding: string }>(sql`
    SELECT current_setting('server_version_num')::integer / 10000 AS major,
           current_setting('server_encoding') AS encoding`);
  if (!server || server.major < OLDEST_SERVER) {
    throw new UserError(`This PostgreSQL is too old: use version ${OLDEST_SERVER} or later.`);
  }
  if (!['UTF8', 'SQL_ASCII'].includes(server.encoding)) {
    throw new UserError(
      `The database's encoding, ${server.encoding}, cannot hold text from the chain: create it with ENCODING 'UTF8'.`,
    );
  }
}

async function isCurrent(session: Session, schema: string): Promise<boolean> {
  if (!(await session.first(sql`SELECT WHERE to_regclass('migrations') IS NOT NULL`))) return false;
  const applied = await session.rows<{ name: string }>(sql`SELECT name FROM migrations`);
  const unknown = applied.find(({ name }) => !MIGRATIONS.some((migration) => migration.name === name));
  if (unknown) {
    throw new UserError(
      `Schema "${schema}" belongs to a newer loomdex or to another program (it has migration ${unknown.name}): ` +
        'upgrade loomdex, or set DATABASE_SCHEMA to another schema.',
    );
  }
  return applied.length === MIGRATIONS.length;
}

/** Whether the schema has had every migration. It refuses a server or a schema that loomdex cannot use. */
export function isMigrated(database: Database): Promise<boolean> {
  return database.read(async (session) => {
    await checkServer(session);
    return isCurrent(session, database.options.schema);
  });
}

function explain(error: unknown, schema: string): unknown {
  const cause = `Cannot set up schema "${schema}" (${messageOf(error)})`;
  if (codeOf(error) === INSUFFICIENT_PRIVILEGE) {
    return new UserError(
      `${cause}: it is new or belongs to an older loomdex, and this role cannot change it. If the role only ` +
        "serves, first run `loomdex index` as the schema's owner, and check DATABASE_SCHEMA. If it is to index, " +
        'grant it CREATE on the database, or set DATABASE_SCHEMA to a schema that it owns.',
    );
  }
  if (codeOf(error) === DUPLICATE_TABLE)
    return new UserError(`${cause}: set DATABASE_SCHEMA to an empty schema.`);
  return error;
}

/**
 * Brings the schema up to date in one transaction. It writes nothing if the schema is current.
 * `first` runs in that transaction, under the lock, before the pending migrations.
 */
export async function migrate(
  database: Database,
  first?: (session: Session, migrations: MigrationExecutor) => Promise<void>,
): Promise<void> {
  const { schema } = database.options;
  try {
    if ((await isMigrated(database)) && !first) return;
    await database.write(async (session) => {
      await session.run(sql`SELECT pg_advisory_xact_lock(${database.lockKey('migrate')})`);
      // IF NOT EXISTS would ask for the right to create schemas even where this one is there.
      const exists = await session.first(sql`SELECT FROM pg_namespace WHERE nspname = ${schema}`);
      if (!exists) await session.run(sql`CREATE SCHEMA ${identifier(schema)}`);
      const migrations = new MigrationExecutor(database.dataSource, session.manager.queryRunner);
      await first?.(session, migrations);
      await migrations.executePendingMigrations();
    });
  } catch (error) {
    throw explain(error, schema);
  }
}
