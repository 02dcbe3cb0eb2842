import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../support/errors.js';
import type { Database } from '../database.js';
import type { Session } from '../session.js';
import { sql } from '../sql.js';
import { firstWithRows, listTables, namesOf } from './catalogue.js';

/** The connections of a command that has just ended take a moment to go. */
const LOOKS = 20;
const PAUSE_MS = 50;

async function isInUse(session: Session, database: Database): Promise<boolean> {
  await session.run(sql`SELECT pg_stat_clear_snapshot()`);
  const other = await session.first(sql`
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
    AND application_name = current_setting('application_name')`);
  if (other) return true;
  return !(await session.first(sql`SELECT WHERE pg_try_advisory_xact_lock(${database.lockKey('writer')})`));
}

/** Refuses a schema that is in use or holds data. Otherwise it is this transaction's alone. */
export async function claimEmptySchema(session: Session, database: Database): Promise<void> {
  const { schema } = database.options;
  for (let look = 1; await isInUse(session, database); look++) {
    if (look === LOOKS) {
      throw new UserError(
        `Schema "${schema}" is in use by another loomdex: stop that one, or restore into another ` +
          '--data-dir or DATABASE_SCHEMA.',
      );
    }
    await sleep(PAUSE_MS);
  }
  const tables = await listTables(session);
  if (tables.length > 0) await session.run(sql`LOCK ${namesOf(tables)}`);
  const filled = await firstWithRows(session, tables);
  if (filled) {
    throw new UserError(
      `Schema "${schema}" is not empty (table ${filled.name} has rows), and a restore never overwrites: ` +
        'choose a new --data-dir or DATABASE_SCHEMA.',
    );
  }
}
