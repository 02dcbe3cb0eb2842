// Building an index once costs a third of keeping it up to date through a first catch-up.
import type { Database } from '../postgres/database.js';
import type { Session } from '../postgres/session.js';
import { identifier, raw, sql } from '../postgres/sql.js';
import { SILENCE_SECONDS } from './writer.js';

const LARGE_TABLES = ['submissions', 'epochs', 'blocks', 'epoch_assignments', 'epoch_releases'];
/** The rollups read through these. */
const KEPT = ['epochs_day', 'epochs_moved', 'epochs_repeated'];
const BUILDERS = 3;

/** Drops the indexes that only queries use, and notes how to build them again. Call it in one transaction. */
export async function deferIndexes(session: Session): Promise<void> {
  const deferred = await session.rows<{ name: string }>(sql`
    INSERT INTO deferred_indexes (name, table_name, definition)
    SELECT indexname, tablename, replace(indexdef, quote_ident(schemaname) || '.', '') FROM pg_indexes
    WHERE schemaname = current_schema() AND tablename = ANY(${LARGE_TABLES})
      AND indexdef NOT LIKE 'CREATE UNIQUE %' AND indexname <> ALL(${KEPT})
    RETURNING name`);
  for (const { name } of deferred) await session.run(sql`DROP INDEX ${identifier(name)}`);
}

export async function hasDeferredIndexes(session: Session): Promise<boolean> {
  return (await session.first(sql`SELECT FROM deferred_indexes LIMIT 1`)) !== undefined;
}

/** Work that takes long, and whose table locks must not outlive a writer that has gone silent. */
function maintain<Result>(database: Database, work: (session: Session) => Promise<Result>): Promise<Result> {
  return database.write(async (session) => {
    await session.run(sql`
      SELECT set_config('statement_timeout', '0', true),
             set_config('idle_in_transaction_session_timeout', ${`${SILENCE_SECONDS}s`}, true)`);
    return work(session);
  });
}

/** Each index is built in the transaction that strikes it off, so an interrupted build is taken up again. */
async function buildNext(session: Session): Promise<boolean> {
  const next = await session.first<{ definition: string }>(sql`
    DELETE FROM deferred_indexes
    WHERE name = (SELECT name FROM deferred_indexes ORDER BY table_name DESC LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING definition`);
  if (next) await session.run(raw(next.definition));
  return next !== undefined;
}

export async function buildDeferredIndexes(database: Database, signal: AbortSignal): Promise<void> {
  const build = async (): Promise<void> => {
    while (await maintain(database, buildNext)) signal.throwIfAborted();
  };
  await Promise.all(Array.from({ length: BUILDERS }, build));
}

/** Gives the planner statistics at once after a bulk load. A small sample will do until autovacuum takes its own. */
export function analyze(database: Database): Promise<void> {
  return maintain(database, async (session) => {
    await session.run(sql`SET LOCAL default_statistics_target = 20`);
    await session.run(
      sql`ANALYZE ${raw([...LARGE_TABLES, 'tallies', 'epoch_ranges', 'day_summaries', 'day_latencies', 'duty_lists', 'duty_outcomes', 'duty_tallies', 'reward_tallies', 'unbondings', 'days', 'nodes', 'signers'].join(', '))}`,
    );
  });
}
