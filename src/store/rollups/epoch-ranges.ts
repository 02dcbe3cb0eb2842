// The lowest and highest epoch that each day's facts name. Time, block and day rise together by themselves. An epoch's
// number is whatever a log says, so these ranges are what ties it to them, also where a log names a stray one.
import type { Session } from '../../postgres/session.js';
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { inBlocks, type View } from '../view.js';
import { firstBlockOfDay, unequalRows } from './unequal-rows.js';

const SOURCES = ['epoch_releases', 'epoch_assignments', 'submissions', 'duty_lists'] as const;

/** A table of facts that name epochs. */
export type EpochSource = (typeof SOURCES)[number];

const COLUMNS = sql`day_id, source, first_epoch, last_epoch`;

function rangesOfBlocks(from: number, to: number): Sql {
  const ranges = SOURCES.map(
    (table) => sql`
      SELECT day_id, ${raw(`'${table}'`)}, min(epoch_id), max(epoch_id)
      FROM ${raw(table)} WHERE ${inBlocks(sql`id`, from, to)} GROUP BY day_id`,
  );
  return join(ranges, ' UNION ALL ');
}

/** Widens the ranges by the facts of new blocks. */
export async function addEpochRanges(session: Session, from: number, to: number): Promise<void> {
  await session.run(sql`
    INSERT INTO epoch_ranges AS t (${COLUMNS}) ${rangesOfBlocks(from, to)}
    ON CONFLICT (source, day_id) DO UPDATE
    SET first_epoch = least(t.first_epoch, excluded.first_epoch), last_epoch = greatest(t.last_epoch, excluded.last_epoch)`);
}

/** Makes the stored ranges those of a past view. */
export async function rewindEpochRanges(session: Session, view: View): Promise<void> {
  await session.run(sql`DELETE FROM epoch_ranges WHERE day_id >= ${view.day?.id ?? 0}`);
  if (view.day) await addEpochRanges(session, view.day.startBlock, view.block);
}

/** The days whose ranges are not those of their facts, each with its first block. */
export function wrongEpochRanges(session: Session, head: View): Promise<{ id: number; block: number }[]> {
  return session.rows(sql`
    SELECT DISTINCT day_id AS id, ${firstBlockOfDay(sql`day_id`)} AS block
    FROM ${unequalRows(sql`SELECT ${COLUMNS} FROM epoch_ranges`, rangesOfBlocks(0, head.block), COLUMNS)}
    ORDER BY 1`);
}
