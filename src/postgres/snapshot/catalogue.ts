// What the session's schema holds, asked of PostgreSQL itself, so that a new table needs no change here.
import type { Session } from '../session.js';
import { identifier, join, raw, type Sql, sql } from '../sql.js';
import type { Manifest, Table } from './manifest.js';

const IN_SCHEMA = sql`relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`;

/**
 * Leaves out what belongs to an extension, and the tables that describe the schema itself. The manifest
 * carries the migrations and the network. Deferred indexes are kept as SQL, which no file may supply; a restore builds them all.
 */
const OUR_TABLES = sql`
  SELECT oid, relname FROM pg_class c WHERE ${IN_SCHEMA} AND relkind = 'r'
  AND relname NOT IN ('migrations', 'network', 'deferred_indexes')
  AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`;

export function listTables(session: Session): Promise<Table[]> {
  return session.rows(sql`
    SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns
    FROM (${OUR_TABLES}) t JOIN pg_attribute ON attrelid = t.oid
    WHERE attnum > 0 AND NOT attisdropped AND attgenerated = ''
    GROUP BY relname ORDER BY relname`);
}

/** The sequences that have given out a value. */
export function listSequences(session: Session): Promise<Manifest['sequences']> {
  return session.rows(sql`
    SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL AND sequencename <> 'migrations_id_seq'
    ORDER BY 1`);
}

export async function restoreSequences(session: Session, sequences: Manifest['sequences']): Promise<void> {
  for (const { name, value } of sequences) {
    await session.run(sql`
      SELECT setval(oid, ${value}) FROM pg_class WHERE ${IN_SCHEMA} AND relkind = 'S' AND relname = ${name}::text`);
  }
}

export function namesOf(tables: readonly Table[]): Sql {
  return join(tables.map(({ name }) => identifier(name)));
}

export function copyStatement({ name, columns }: Table, direction: Sql): string {
  return sql`COPY ${identifier(name)} (${join(columns.map(identifier))}) ${direction}`.compile().text;
}

export async function firstWithRows(session: Session, tables: readonly Table[]): Promise<Table | undefined> {
  for (const table of tables) {
    if (await session.first(sql`SELECT FROM ${identifier(table.name)} LIMIT 1`)) return table;
  }
  return undefined;
}

/** For this transaction: values are spelled the same on every server, and no time limit cuts a copy off. */
export async function useCopySettings(session: Session): Promise<void> {
  await session.run(sql`
    SELECT set_config(name, wanted, true) FROM pg_settings JOIN (VALUES
      ('DateStyle', 'ISO'), ('IntervalStyle', 'postgres'), ('TimeZone', 'UTC'), ('extra_float_digits', '3'),
      ('row_security', 'off'), ('statement_timeout', '0'), ('transaction_timeout', '0'),
      ('idle_in_transaction_session_timeout', '0')
    ) AS settings (name, wanted) USING (name)`);
}

/**
 * Runs `load` with foreign keys, triggers and plain indexes out of the way. Tables can then be filled in any
 * order with exactly their rows, and an index is built far faster than it is grown.
 */
export async function unencumbered<Result>(session: Session, load: () => Promise<Result>): Promise<Result> {
  const steps = await session.rows<{ remove: string; putBack: string }>(sql`
    WITH t AS (${OUR_TABLES})
    SELECT 1 AS stage, format('ALTER TABLE %I DROP CONSTRAINT %I', relname, conname) AS remove,
           format('ALTER TABLE %I ADD CONSTRAINT %I %s', relname, conname, pg_get_constraintdef(c.oid)) AS "putBack"
    FROM t JOIN pg_constraint c ON conrelid = t.oid AND contype = 'f'
    UNION ALL
    SELECT 2, format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid)
    FROM t JOIN pg_index ON indrelid = t.oid AND NOT indisunique AND NOT indisexclusion
    UNION ALL
    SELECT 3, format('ALTER TABLE %I DISABLE TRIGGER %I', relname, tgname),
           format('ALTER TABLE %I ENABLE TRIGGER %I', relname, tgname)
    FROM t JOIN pg_trigger ON tgrelid = t.oid AND NOT tgisinternal AND tgenabled = 'O'
    ORDER BY stage`);
  for (const { remove } of steps) await session.run(raw(remove));
  const result = await load();
  for (const { putBack } of steps.reverse()) await session.run(raw(putBack));
  return result;
}
