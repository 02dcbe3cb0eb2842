// A database holds one network. These make and remove the tables and columns that it adds to the migrations' own.
import { isDeepStrictEqual } from 'node:util';
import type { NetworkDescription } from '../model/description.js';
import { Model } from '../model/model.js';
import { type Shape, shapeOf } from '../model/shape.js';
import type { ColumnType } from '../model/value-types.js';
import { UserError } from '../support/errors.js';
import type { Session } from './session.js';
import { identifier, join, raw, type Sql, sql } from './sql.js';

/** The row of the `network` table. */
export interface StoredNetwork {
  readonly name: string;
  readonly shape: Shape;
  /** As it was last given. Null where a migration made them. */
  readonly description: unknown;
}

export async function readNetwork(session: Session): Promise<StoredNetwork | undefined> {
  if (!(await session.first(sql`SELECT WHERE to_regclass('network') IS NOT NULL`))) return undefined;
  return session.first(sql`SELECT name, shape, description FROM network`);
}

function typeSql(type: ColumnType, suffix = ''): Sql {
  return raw(`${type === 'numeric' ? 'numeric(78)' : type}${suffix}${type === 'text' ? ' COLLATE "C"' : ''}`);
}

function columnsSql(columns: Readonly<Record<string, ColumnType>>): Sql[] {
  return Object.entries(columns).map(([name, type]) => sql`${identifier(name)} ${typeSql(type)}`);
}

async function setNodeIdType(session: Session, type: Shape['nodeIds']): Promise<void> {
  const columns = await session.rows<{ table: string; column: string }>(sql`
    SELECT relname AS "table", attname AS "column" FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r'
      AND (attname = 'node_id' OR attname = 'node_ids' OR (relname = 'nodes' AND attname = 'id'))`);
  for (const { table, column } of columns) {
    const [name, suffix] = [identifier(column), column === 'node_ids' ? '[]' : ''];
    await session.run(
      sql`ALTER TABLE ${identifier(table)} ALTER ${name} TYPE ${typeSql(type, suffix)} USING ${name}::${raw(type + suffix)}`,
    );
  }
}

async function addTables(session: Session, shape: Shape): Promise<void> {
  for (const [table, columns] of Object.entries(shape.columns))
    await session.run(sql`ALTER TABLE ${identifier(table)} ADD ${join(columnsSql(columns), ', ADD ')}`);
  // A hash index takes a value of any length, which a B-tree does not.
  for (const [table, columns] of Object.entries(shape.indexed ?? {})) {
    for (const column of columns) {
      const name = identifier(`${table}_${column}`);
      await session.run(sql`CREATE INDEX ${name} ON ${identifier(table)} USING hash (${identifier(column)})`);
    }
  }
  for (const [table, { columns, key, indexes }] of Object.entries(shape.tables)) {
    if (await session.first(sql`SELECT WHERE to_regclass(quote_ident(${table})) IS NOT NULL`)) {
      throw new UserError(
        `One of schema.entities needs the table ${table}, and PostgreSQL has something of that name: give it another \`plural\`.`,
      );
    }
    await session.run(
      sql`CREATE TABLE ${identifier(table)} (${join(columnsSql(columns))}, PRIMARY KEY (${join(key.map(identifier))}))`,
    );
    for (const index of indexes)
      await session.run(sql`CREATE INDEX ON ${identifier(table)} (${join(index.map(identifier))})`);
  }
}

async function dropTables(session: Session, { tables, columns }: Shape): Promise<void> {
  for (const table of Object.keys(tables)) await session.run(sql`DROP TABLE ${identifier(table)}`);
  for (const [table, added] of Object.entries(columns))
    await session.run(
      sql`ALTER TABLE ${identifier(table)} DROP ${join(Object.keys(added).map(identifier), ', DROP ')}`,
    );
}

async function saveNetwork(session: Session, { name, shape, description }: StoredNetwork): Promise<void> {
  await session.run(sql`
    INSERT INTO network (name, shape, description)
    VALUES (${name}, ${JSON.stringify(shape)}, ${description == null ? null : JSON.stringify(description)})
    ON CONFLICT (one_row) DO UPDATE SET name = excluded.name, shape = excluded.shape, description = excluded.description`);
}

/** Makes a network's tables and columns in a schema that has no network. */
export async function addNetwork(session: Session, network: StoredNetwork): Promise<void> {
  if (network.shape.nodeIds === 'text') await setNodeIdType(session, 'text');
  await addTables(session, network.shape);
  await saveNetwork(session, network);
}

/** Drops the network's own tables and columns from a schema that has no rows. */
export async function removeNetwork(session: Session): Promise<void> {
  const stored = await readNetwork(session);
  if (!stored) return;
  await dropTables(session, stored.shape);
  if (stored.shape.nodeIds === 'text') await setNodeIdType(session, 'integer');
  await session.run(sql`DELETE FROM network`);
}

export function storedFormOf(description: NetworkDescription): StoredNetwork {
  return { name: description.name, shape: shapeOf(Model.for(description)), description };
}

/** Gives a schema a network's tables in place of those that it has. Tables that are the same keep their rows. */
export async function swapTables(session: Session, wanted: StoredNetwork): Promise<void> {
  const stored = await readNetwork(session);
  if (!isDeepStrictEqual(stored?.shape, wanted.shape)) {
    if (stored) await dropTables(session, stored.shape);
    const { nodeIds } = wanted.shape;
    if (nodeIds !== (stored?.shape.nodeIds ?? 'integer')) await setNodeIdType(session, nodeIds);
    await addTables(session, wanted.shape);
  }
  await saveNetwork(session, wanted);
}
