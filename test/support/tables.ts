import { expect, onTestFinished } from 'vitest';
import type { EntityClass } from '../../src/model/definition.js';
import type { Database } from '../../src/postgres/database.js';
import { identifier, sql } from '../../src/postgres/sql.js';
import type { Blockchain } from '../../src/simulator/blockchain.js';
import { readCursor } from '../../src/store/cursor.js';
import { indexTablesOf } from '../../src/store/index-tables.js';
import { rowsOf } from '../../src/store/sources/rows.js';
import { headView } from '../../src/store/view.js';
import { eventually } from './cli.js';
import { createDatabase } from './database.js';
import { indexChain, type IndexOptions } from './indexing.js';

/** A database that is dropped when the test ends. */
export async function scratchDatabase(network?: string) {
  const database = await createDatabase(undefined, network);
  onTestFinished(() => database.drop());
  return database;
}

export async function indexed(chain: Blockchain | string, options?: IndexOptions, network?: string) {
  const database = await scratchDatabase(network);
  await indexChain(database, chain, options);
  return database;
}

/** An entity's rows at the head, in order of id. */
export function rows<Row extends object>(database: Database, entity: EntityClass<Row> | string) {
  return database.read(async (session) =>
    session.rows<Row>(
      sql`SELECT * FROM ${rowsOf(database.model.of(entity), await headView(session))} e ORDER BY id`,
    ),
  );
}

/** Every table that follows from the chain, each row as text. */
export function tablesOf(database: Database) {
  return database.read(async (session) => {
    const tables: Record<string, string[]> = {};
    for (const name of indexTablesOf(database.model)) {
      // A deployment's details are views as they were at the head of its first run.
      const text = name === 'deployment' ? sql`(to_jsonb(t) - 'details')::text` : sql`t::text`;
      const found = await session.rows<{ row: string }>(
        sql`SELECT ${text} AS row FROM ${identifier(name)} t ORDER BY 1`,
      );
      // When a check runs is not a fact of the chain.
      tables[name] = found.map(({ row }) => row).filter((row) => !row.includes('CHECK_FAILED'));
    }
    const { block, hash, now } = await headView(session);
    return { ...tables, cursor: [block, hash, now] };
  });
}

export async function expectAsCleanRun(database: Database, chain: Blockchain, options?: IndexOptions) {
  expect(await tablesOf(database)).toEqual(
    await tablesOf(await indexed(chain, options, database.model.network.name)),
  );
}

export const cursorOf = (database: Database) => database.read(readCursor);

/** Waits until the index stands on the chain's head. */
export function caughtUp(database: Database, chain: Blockchain) {
  return eventually(async () => expect((await cursorOf(database)).hash).toBe(chain.hashOf(chain.head)));
}

/** The backend that holds the writer's lock. */
export async function writerPid(database: Database) {
  const holder = await database.read((session) =>
    session.first<{ pid: number }>(sql`
      SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted
      AND (classid::bigint << 32 | objid::bigint) = ${database.lockKey('writer')}`),
  );
  return holder?.pid;
}

export async function cutWriterOff(database: Database) {
  const pid = await writerPid(database);
  await database.withSession((session) => session.run(sql`SELECT pg_terminate_backend(${pid ?? null})`));
}
