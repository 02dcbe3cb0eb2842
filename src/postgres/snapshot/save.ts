import { addAbortListener } from 'node:events';
import { to as copyTo } from 'pg-copy-streams';
import { UserError } from '../../support/errors.js';
import type { Database } from '../database.js';
import { readNetwork } from '../network-tables.js';
import type { Session } from '../session.js';
import { sql } from '../sql.js';
import {
  copyStatement,
  firstWithRows,
  listSequences,
  listTables,
  namesOf,
  useCopySettings,
} from './catalogue.js';
import type { Section } from './format.js';
import type { Manifest, Summary, Table } from './manifest.js';
import { writeSnapshot } from './writing.js';

/** Opens the one transaction that everything is read in, and gives the tables that it sees. */
async function begin(session: Session): Promise<Table[]> {
  for (;;) {
    const expected = await listTables(session);
    await session.run(sql`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`);
    // Before the first read, or a table that is rewritten meanwhile would look empty. Writing rows goes on.
    if (expected.length > 0) await session.run(sql`LOCK ${namesOf(expected)} IN ACCESS SHARE MODE`);
    const tables = await listTables(session);
    if (JSON.stringify(tables) === JSON.stringify(expected)) return tables;
    await session.run(sql`ROLLBACK`);
  }
}

async function describe(session: Session, tables: Table[], schema: string): Promise<Manifest> {
  const migrated = await session.first(sql`SELECT WHERE to_regclass('migrations') IS NOT NULL`);
  // A mistyped folder or schema must not replace a good backup with an empty one.
  if (!migrated || !(await firstWithRows(session, tables))) {
    throw new UserError(
      `Schema "${schema}" holds nothing to save: check --data-dir, DATABASE_URL and DATABASE_SCHEMA.`,
    );
  }
  const migrations = await session.rows<{ name: string }>(sql`SELECT name FROM migrations ORDER BY id`);
  return {
    savedAt: new Date().toISOString(),
    migrations: migrations.map(({ name }) => name),
    network: await readNetwork(session),
    tables,
    sequences: await listSequences(session),
  };
}

/** Writes the schema as it is at one moment, while others go on writing. It changes nothing, and does not migrate. */
export async function saveSnapshot(database: Database, file: string, signal: AbortSignal): Promise<Summary> {
  const session = await database.connect();
  const listener = addAbortListener(signal, () => void session.discard());
  try {
    const tables = await begin(session);
    await useCopySettings(session);
    const manifest = await describe(session, tables, database.options.schema);
    let rows = 0;
    function* sections(): Generator<Section> {
      yield [Buffer.from(JSON.stringify(manifest))];
      for (const table of tables) {
        const copy = session.client.query(copyTo(copyStatement(table, sql`TO STDOUT`)));
        yield copy;
        rows += copy.rowCount;
      }
    }
    await writeSnapshot(file, sections());
    return { savedAt: manifest.savedAt, tables: tables.length, rows };
  } finally {
    listener[Symbol.dispose]();
    // A COPY that was left half read cannot be rolled back, only hung up on.
    await session.discard();
  }
}
