import { tableOf } from '../model/definition.js';
import type { Session } from '../postgres/session.js';
import { identifier, sql } from '../postgres/sql.js';
import { lastPositionOf } from '../rules/position.js';
import { rewindChecks } from './checks/results.js';
import { type BlockHeader, type Cursor, lockCursor, moveCursor, settle } from './cursor.js';
import { forgetDays, summarizeDays } from './rollups/day-summaries.js';
import { rewindDutyTallies } from './rollups/duty-tallies.js';
import { rewindEpochRanges } from './rollups/epoch-ranges.js';
import { rewindEpochs } from './rollups/epochs.js';
import { rewindRewardTallies } from './rollups/reward-tallies.js';
import { rewindTallies } from './rollups/tallies.js';
import { headView, viewAt } from './view.js';

export type RewindReason =
  'reorganisation' | 'missed logs' | 'repair' | 'reindex' | 'earlier start' | 'news from another chain';

/**
 * Leaves the index as one that had stopped at block `to` would be. Call it in one transaction.
 * It names the tables that it touches, and the operator's own records are not among them.
 */
export async function rewind(
  session: Session,
  cursor: Cursor,
  to: BlockHeader,
  reason: RewindReason,
): Promise<void> {
  await lockCursor(session, cursor);
  const block = to.number;
  const view = await viewAt(session, await headView(session), block);
  const changedDays = await rewindEpochs(session, block);

  for (const entity of view.model.ofKind('log', 'fact')) {
    await session.run(sql`DELETE FROM ${identifier(tableOf(entity))} WHERE id > ${lastPositionOf(block)}`);
  }
  for (const table of view.model.ofKind('version').map((entity) => identifier(tableOf(entity)))) {
    await session.run(sql`DELETE FROM ${table} WHERE from_block > ${block}`);
    await session.run(sql`UPDATE ${table} SET to_block = NULL WHERE to_block > ${block}`);
  }
  await session.run(sql`DELETE FROM blocks WHERE number > ${block}`);
  await session.run(sql`DELETE FROM recent_heads WHERE number >= ${block}`);
  await session.run(sql`DELETE FROM days WHERE known_from_block > ${block}`);
  await session.run(
    sql`UPDATE days SET end_block = NULL, ended_at = NULL, end_block_hash = NULL WHERE end_block >= ${block}`,
  );

  await rewindTallies(session, view);
  await rewindRewardTallies(session, view);
  await rewindDutyTallies(session, block);
  await rewindEpochRanges(session, view);
  await forgetDays(session, view.day?.id ?? 0);
  await summarizeDays(session, changedDays);

  await rewindChecks(session, block);

  await moveCursor(session, to);
  await settle(
    session,
    Math.min(cursor.settledBlock, block),
    (cursor.finalizedBlock ?? -1) >= block ? to : null,
  );
  await recordRewind(session, cursor.number, block, reason);
}

/** Tells subscribers and webhooks how far the index went back. */
export async function recordRewind(
  session: Session,
  from: number,
  to: number,
  reason: RewindReason,
): Promise<void> {
  await session.run(sql`
    WITH counted AS (UPDATE index_cursor SET rewind_count = rewind_count + 1 RETURNING rewind_count)
    INSERT INTO rewinds (id, from_block, to_block, reason)
    SELECT rewind_count, ${from}, ${to}, ${reason} FROM counted`);
}
