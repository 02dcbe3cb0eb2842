import { addAbortListener } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import type { MigrationExecutor } from 'typeorm';
import { codeOf, messageOf, UserError } from '../../support/errors.js';
import type { Logger } from '../../support/logger.js';
import { printable } from '../../support/printable.js';
import type { Database } from '../database.js';
import { migrate } from '../migrate.js';
import { addNetwork, removeNetwork } from '../network-tables.js';
import type { Session } from '../session.js';
import { sql } from '../sql.js';
import {
  copyStatement,
  listTables,
  namesOf,
  restoreSequences,
  unencumbered,
  useCopySettings,
} from './catalogue.js';
import { damaged, type Decoder } from './format.js';
import type { Manifest, Summary, Table } from './manifest.js';
import { readSnapshot } from './reading.js';
import { claimEmptySchema } from './vacancy.js';

/** PostgreSQL's classes for a value that does not fit its column, and a row that breaks a constraint. */
const BAD_ROW = /^2[23]/;

/** Takes an empty schema, forwards or back, to where the snapshot's was. */
async function migrateTo(
  migrations: MigrationExecutor,
  wanted: readonly string[],
  file: string,
): Promise<void> {
  if (wanted.length === 0) throw damaged(file, 'it names no migration');
  while ((await migrations.getExecutedMigrations()).some(({ name }) => !wanted.includes(name))) {
    await migrations.undoLastMigration().catch((error: unknown) => {
      throw new UserError(
        `${file} is older than this schema, which cannot be taken back (${messageOf(error)}): ` +
          'restore into a new --data-dir or DATABASE_SCHEMA, before any other command has used it.',
      );
    });
  }
  const executed = await migrations.getExecutedMigrations();
  const pending = await migrations.getPendingMigrations();
  const unknown = wanted.find((name) => ![...executed, ...pending].some((known) => known.name === name));
  if (unknown !== undefined) {
    throw new UserError(
      `${file} is from a newer loomdex (it has migration ${printable(unknown)}): upgrade loomdex.`,
    );
  }
  for (const migration of pending) {
    if (wanted.includes(migration.name)) await migrations.executeMigration(migration);
  }
}

/** The file must have each of our tables once, with our columns in any order. */
function checkTables(ours: readonly Table[], manifest: Manifest, file: string): void {
  const shapeOf = ({ columns }: Table): string => JSON.stringify(columns.toSorted());
  for (const table of ours) {
    const [saved, ...again] = manifest.tables.filter(({ name }) => name === table.name);
    if (!saved || again.length > 0 || shapeOf(saved) !== shapeOf(table)) {
      throw new UserError(
        `Table ${table.name} in ${file} is missing or differs from the one in this schema. ` +
          'Undo changes that were made to it outside loomdex, and save again.',
      );
    }
  }
}

interface Restore {
  readonly file: string;
  readonly signal: AbortSignal;
  readonly logger: Logger;
}

async function load(session: Session, manifest: Manifest, decoder: Decoder, job: Restore): Promise<Summary> {
  const ours = await listTables(session);
  checkTables(ours, manifest, job.file);
  let rows = 0;
  await unencumbered(session, async () => {
    // Drops any rows that a migration put in, and lets COPY write its rows already frozen.
    await session.run(sql`TRUNCATE ${namesOf(ours)}`);
    // A table with checks still pending cannot be given its indexes.
    await session.run(sql`SET CONSTRAINTS ALL IMMEDIATE`);
    for (const table of manifest.tables) {
      if (ours.some(({ name }) => name === table.name)) {
        const copy = session.client.query(copyFrom(copyStatement(table, sql`FROM STDIN (FREEZE)`)));
        await pipeline(decoder.section(), copy);
        rows += copy.rowCount;
      } else {
        job.logger.warn({}, `Table ${printable(table.name)} is not loomdex's own, and was not restored.`);
        await decoder.skipSection();
      }
    }
  });
  await restoreSequences(session, manifest.sequences);
  await session.run(sql`ANALYZE ${namesOf(ours)}`);
  return { savedAt: manifest.savedAt, tables: ours.length, rows };
}

/** Loads a snapshot into an empty schema and migrates it to this release, all in one transaction. */
export async function restoreSnapshot(database: Database, job: Restore): Promise<Summary> {
  const { file, signal } = job;
  let summary!: Summary;
  await migrate(database, async (session, migrations) => {
    const listener = addAbortListener(signal, () => void session.discard());
    try {
      await useCopySettings(session);
      await claimEmptySchema(session, database);
      summary = await readSnapshot(file, signal, async (manifest, decoder) => {
        await removeNetwork(session);
        await migrateTo(migrations, manifest.migrations, file);
        if (manifest.network) await addNetwork(session, manifest.network);
        return load(session, manifest, decoder, job);
      });
    } catch (error) {
      throw BAD_ROW.test(codeOf(error) ?? '')
        ? damaged(file, printable(messageOf(error).slice(0, 200)))
        : error;
    } finally {
      listener[Symbol.dispose]();
    }
  });
  return summary;
}
