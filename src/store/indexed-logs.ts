import { tableOf } from '../model/definition.js';
import { LOG_ENTITIES } from '../model/entities.js';
import type { Session } from '../postgres/session.js';
import { identifier, join, sql } from '../postgres/sql.js';
import { inBlocks } from './view.js';

/** Which logs the index holds for some blocks. */
export interface IndexedLogs {
  readonly positions: ReadonlySet<number>;
  /** By block, in order. */
  readonly hashes: ReadonlyMap<number, string>;
  /** The block from which activity is indexed. */
  readonly activityFrom: number;
}

export async function readIndexedLogs(session: Session, from: number, to: number): Promise<IndexedLogs> {
  const tables = LOG_ENTITIES.map(
    (entity) => sql`SELECT id FROM ${identifier(tableOf(entity))} WHERE ${inBlocks(sql`id`, from, to)}`,
  );
  const logs = await session.rows<{ id: number }>(join(tables, ' UNION ALL '));
  const blocks = await session.rows<{ number: number; hash: string }>(sql`
    SELECT number, hash FROM blocks WHERE number BETWEEN ${from} AND ${to} ORDER BY number`);
  const first = await session.first<{ block: number | null }>(sql`
    SELECT CASE WHEN from_block = 1 THEN 1 ELSE (SELECT min(start_block) FROM days) END AS block FROM deployment`);
  return {
    positions: new Set(logs.map(({ id }) => id)),
    hashes: new Map(blocks.map(({ number, hash }) => [number, hash])),
    activityFrom: first?.block ?? Infinity,
  };
}
