import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';

export interface Blocks {
  readonly from: number;
  readonly to: number;
}

/** Blocks whose logs the usual reading lost, and the way of reading that found them. */
export interface Distrusted extends Blocks {
  readonly care: 'narrow' | 'by-hash';
}

export function readDistrusted(session: Session): Promise<Distrusted[]> {
  return session.rows(sql`SELECT from_block AS "from", to_block AS "to", care FROM distrusted_blocks`);
}

export async function saveDistrusted(session: Session, marks: readonly Distrusted[]): Promise<void> {
  for (const { from, to, care } of marks)
    await session.run(
      sql`INSERT INTO distrusted_blocks VALUES (${from}, ${to}, ${care}) ON CONFLICT DO NOTHING`,
    );
}

const HAS_LOGS = sql`log_count IS DISTINCT FROM 0`;

/** The last block with an indexed log that is older than a time, or 0. */
export async function blockBefore(session: Session, time: number): Promise<number> {
  const last = await session.first<{ number: number | null }>(sql`SELECT max(number) AS number FROM blocks`);
  // Times rise with numbers, and only the numbers have an index.
  let [low, high] = [0, last?.number ?? 0];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const next = await session.first<{ number: number; timestamp: number }>(
      sql`SELECT number, timestamp FROM blocks WHERE number >= ${middle} ORDER BY number LIMIT 1`,
    );
    if (next && next.timestamp < time) low = next.number;
    else high = middle - 1;
  }
  return low;
}

/** The block after the last indexed log before this one. Logs go missing in runs, so a loss here may start there. */
export async function startOfGap(session: Session, block: number): Promise<number> {
  const before = await session.first<{ number: number }>(
    sql`SELECT number FROM blocks WHERE number < ${block} AND ${HAS_LOGS} ORDER BY number DESC LIMIT 1`,
  );
  return (before?.number ?? 0) + 1;
}

/** The block before the first indexed log after this one, if there is one. */
export async function endOfGap(session: Session, block: number): Promise<number | undefined> {
  const after = await session.first<{ number: number }>(
    sql`SELECT number FROM blocks WHERE number > ${block} AND ${HAS_LOGS} ORDER BY number LIMIT 1`,
  );
  return after && after.number - 1;
}
