import type { Block } from '../model/block.js';
import type { Session } from '../postgres/session.js';
import { sql } from '../postgres/sql.js';

/** Which logs the index holds for some blocks. */
export interface IndexedLogs {
  /** By number, in order. */
  readonly blocks: ReadonlyMap<number, Pick<Block, 'hash' | 'logCount'>>;
  /** The block from which activity is indexed. */
  readonly activityFrom: number;
}

export async function readIndexedLogs(session: Session, from: number, to: number): Promise<IndexedLogs> {
  const blocks = await session.rows<Block>(sql`
    SELECT number, hash, log_count AS "logCount" FROM blocks WHERE number BETWEEN ${from} AND ${to} ORDER BY number`);
  const first = await session.first<{ block: number | null }>(sql`
    SELECT CASE WHEN from_block = 1 THEN 1 ELSE (SELECT min(start_block) FROM days) END AS block FROM deployment`);
  return {
    blocks: new Map(blocks.map((block) => [block.number, block])),
    activityFrom: first?.block ?? Infinity,
  };
}
