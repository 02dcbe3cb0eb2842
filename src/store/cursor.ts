import type { Session } from '../postgres/session.js';
import { bytes, sql } from '../postgres/sql.js';

export interface BlockHeader {
  readonly number: number;
  readonly hash: string;
  readonly parentHash: string;
  readonly timestamp: number;
}

export type BlockId = Pick<BlockHeader, 'number' | 'hash'>;

/** How far the index has come. */
export interface Cursor {
  readonly number: number;
  /** Null until the first block is indexed. */
  readonly hash: string | null;
  /** Every block up to this one has been read at a time when it was too old to change. */
  readonly settledBlock: number;
  readonly finalizedBlock: number | null;
  readonly finalizedHash: string | null;
  readonly rewindCount: number;
}

/** Someone else moved the cursor, as a repair does, so what was mapped from the old one is void. */
export class CursorMoved extends Error {}

const START: Cursor = {
  number: 0,
  hash: null,
  settledBlock: 0,
  finalizedBlock: null,
  finalizedHash: null,
  rewindCount: 0,
};
const RECENT_HEADS = 10_000;

const CURSOR = sql`
  SELECT number, hash, settled_block AS "settledBlock", finalized_block AS "finalizedBlock",
         finalized_hash AS "finalizedHash", rewind_count AS "rewindCount"
  FROM index_cursor`;

export async function readCursor(session: Session): Promise<Cursor> {
  return (await session.first<Cursor>(CURSOR)) ?? START;
}

export function isSamePlace(a: Cursor, b: Cursor): boolean {
  return a.number === b.number && a.rewindCount === b.rewindCount;
}

/** Reads the cursor, and keeps others from moving it for the rest of the transaction. */
export async function holdCursor(session: Session): Promise<Cursor> {
  return (await session.first<Cursor>(sql`${CURSOR} FOR UPDATE`)) ?? START;
}

/** Holds the cursor, provided that it still is where the caller left it. */
export async function lockCursor(session: Session, expected: Cursor): Promise<void> {
  const cursor = await holdCursor(session);
  if (!isSamePlace(cursor, expected)) throw new CursorMoved('The index was moved by another process');
}

export async function moveCursor(
  session: Session,
  { number, hash, parentHash, timestamp }: BlockHeader,
): Promise<void> {
  const header = sql`(number, hash, parent_hash, timestamp)
    VALUES (${number}, ${bytes(hash)}, ${bytes(parentHash)}, ${timestamp})`;
  await session.run(sql`
    WITH head AS (INSERT INTO recent_heads ${header} ON CONFLICT DO NOTHING)
    INSERT INTO index_cursor ${header} ON CONFLICT (one_row) DO UPDATE
    SET number = excluded.number, hash = excluded.hash, parent_hash = excluded.parent_hash, timestamp = excluded.timestamp`);
}

/** Records that the blocks up to this one need no second reading, and, if given, that one is final. */
export async function settle(
  session: Session,
  settledBlock: number,
  finalized: BlockId | null,
): Promise<void> {
  const finality = finalized
    ? sql`, finalized_block = ${finalized.number}, finalized_hash = ${bytes(finalized.hash)}`
    : sql``;
  await session.run(sql`UPDATE index_cursor SET settled_block = ${settledBlock} ${finality}`);
}

export async function forgetOldHeads(session: Session): Promise<void> {
  await session.run(sql`
    DELETE FROM recent_heads
    WHERE number <= (SELECT number FROM recent_heads ORDER BY number DESC OFFSET ${RECENT_HEADS} LIMIT 1)`);
}

/** The newest block up to `number` whose hash the index knows. */
export function knownBlockUpTo(session: Session, number: number): Promise<BlockId | undefined> {
  return session.first(sql`
    (SELECT number, hash FROM blocks WHERE number <= ${number} ORDER BY number DESC LIMIT 1)
    UNION ALL (SELECT number, hash FROM recent_heads WHERE number <= ${number} ORDER BY number DESC LIMIT 1)
    ORDER BY number DESC LIMIT 1`);
}
