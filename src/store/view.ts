import type { Model } from '../model/model.js';
import type { Session } from '../postgres/session.js';
import { bytes, type Sql, sql } from '../postgres/sql.js';
import { firstPositionOf, lastPositionOf } from '../rules/position.js';
import { UserError } from '../support/errors.js';

/** The index as it stood after one block. Every read takes one, inside the snapshot that it was made in. */
export interface View {
  /** The entities of the network that is indexed. */
  readonly model: Model;
  readonly block: number;
  /** The start block of the index, as in `Deployment`. */
  readonly fromBlock: number;
  /** Whether this is the last indexed block, so that nothing stored is newer. */
  readonly isHead: boolean;
  /** Chain time: the head's own time, or at a past block that of the newest indexed log up to it. */
  readonly now: number;
  /** The day that was open, if one had started. */
  readonly day: { readonly id: number; readonly startBlock: number } | null;
  /** Null where the index does not know it. */
  readonly hash: string | null;
  readonly parentHash: string | null;
  readonly timestamp: number | null;
  /** The last block of this view that can no longer be reorganised. */
  readonly finalizedBlock: number | null;
  /** Rises each time that the index is rolled back. The `rewinds` table says how far. */
  readonly rewindCount: number;
  /** Each day's rewards in wei, where a policy sets them. Without it, what was earned there reads as null. */
  readonly dailyPool?: bigint;
}

/**
 * What was under way at a past block either began within this many blocks before it, or is in an index of the few
 * things that took longer. The indexes epochs_slow and duty_outcomes_slow have this number in their definitions.
 */
export const SLOW_BLOCKS = 1000;

const NOTHING_INDEXED: Omit<View, 'model'> = {
  block: 0,
  fromBlock: 0,
  isHead: true,
  now: 0,
  day: null,
  hash: null,
  parentHash: null,
  timestamp: null,
  finalizedBlock: null,
  rewindCount: 0,
};

function dayAt(block: Sql): Sql {
  return sql`(SELECT json_build_object('id', id, 'startBlock', start_block)
              FROM days WHERE known_from_block <= ${block} ORDER BY id DESC LIMIT 1)`;
}

/** The time of the newest indexed log up to a block, or 0. */
export function logTimeAt(block: number | Sql): Sql {
  return sql`coalesce((SELECT timestamp FROM blocks WHERE number <= ${block} ORDER BY number DESC LIMIT 1), 0)`;
}

const HEAD = sql`
  SELECT number AS block, true AS "isHead", timestamp AS now, ${dayAt(sql`number`)} AS day,
         hash, parent_hash AS "parentHash", timestamp,
         finalized_block AS "finalizedBlock", rewind_count AS "rewindCount", (SELECT name FROM network) AS network,
         (SELECT from_block FROM deployment) AS "fromBlock"
  FROM index_cursor`;

export async function headView(session: Session): Promise<View> {
  const { model } = session;
  const [head] = await session.preparedRows<Omit<View, 'model'> & { network: string }>(HEAD);
  if (!head) return { ...NOTHING_INDEXED, model };
  const { network, ...view } = head;
  if (network === model.network.name) return { ...view, model };
  throw new UserError(
    `This process started while the database was empty, and an indexer has since filled it with ${network}: start it again.`,
  );
}

/** The views at blocks that are not after `head`, in one statement. */
export async function viewsAt(session: Session, head: View, blocks: readonly number[]): Promise<View[]> {
  const pasts = await session.preparedRows<
    Pick<View, 'block' | 'now' | 'day' | 'hash' | 'parentHash' | 'timestamp'>
  >(sql`
    SELECT asked.block, ${logTimeAt(sql`asked.block`)} AS now, ${dayAt(sql`asked.block`)} AS day,
           coalesce(h.hash, b.hash) AS hash, h.parent_hash AS "parentHash",
           coalesce(h.timestamp, b.timestamp) AS timestamp
    FROM unnest(${blocks}::integer[]) WITH ORDINALITY asked (block, place)
    LEFT JOIN recent_heads h ON h.number = asked.block
    LEFT JOIN blocks b ON b.number = asked.block ORDER BY asked.place`);
  return pasts.map((past) => {
    const finalizedBlock = head.finalizedBlock === null ? null : Math.min(head.finalizedBlock, past.block);
    return past.block === head.block ? head : { ...head, ...past, isHead: false, finalizedBlock };
  });
}

export async function viewAt(session: Session, head: View, block: number): Promise<View> {
  const [view = head] = block === head.block ? [] : await viewsAt(session, head, [block]);
  return view;
}

/** Finds a block with an indexed log, the last block of a day, or a recent head. */
export async function blockWithHash(session: Session, hash: string): Promise<number | undefined> {
  const found = await session.first<{ number: number }>(sql`
    SELECT number FROM blocks WHERE substring(hash FOR 7) = substring(${bytes(hash)} FOR 7) AND hash = ${bytes(hash)}
    UNION ALL SELECT number FROM recent_heads WHERE hash = ${bytes(hash)}
    UNION ALL SELECT end_block FROM days WHERE end_block_hash = ${bytes(hash)}
    LIMIT 1`);
  return found?.number;
}

/** A condition on a fact's id: its block is one of `from` to `to`. */
export function inBlocks(id: Sql, from: number, to: number): Sql {
  return sql`${id} BETWEEN ${firstPositionOf(from)} AND ${lastPositionOf(to)}`;
}

/** A condition on a fact's id: the view includes it. */
export function isVisible(id: Sql, view: View): Sql {
  return view.isHead ? sql`true` : sql`${id} <= ${lastPositionOf(view.block)}`;
}
