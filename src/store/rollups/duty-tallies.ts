// A duty tally counts one node's duties of one day, in the lists that are final. Readers add the open lists.
import type { Session } from '../../postgres/session.js';
import { raw, type Sql, sql } from '../../postgres/sql.js';
import { DUTY_LETTERS, type DutyStatus, EXCUSED } from '../../rules/duties.js';
import { SLOW_BLOCKS, type View } from '../view.js';
import { addToTotals, recountTotals } from './duty-totals.js';
import { firstBlockOfDay, unequalRows } from './unequal-rows.js';

const COLUMNS = sql`day_id, node_id, due, done, missed, changed_block`;

/** Lists as `l`, each with an outcome as `t`. */
export const DUTY_LISTS = sql`duty_lists l JOIN duty_outcomes t ON t.id = l.id`;

export const EXCUSED_LETTER = raw(`'${EXCUSED}'`);

/** The same with a row for each duty: `d` has its `node_id`, its `letter`, and its `place` in the list from 1. */
export const DUTIES = sql`${DUTY_LISTS}
  JOIN LATERAL unnest(l.node_ids, string_to_array(t.letters, NULL)) WITH ORDINALITY d (node_id, letter, place)
    ON d.letter <> ${EXCUSED_LETTER}`;

export function letterOf(status: DutyStatus): Sql {
  return raw(`'${DUTY_LETTERS[status]}'`);
}

function countOf(status: DutyStatus): Sql {
  return sql`count(*) FILTER (WHERE d.letter = ${letterOf(status)})::integer`;
}

export function dutyTalliesOf(outcomes: Sql): Sql {
  return sql`
    SELECT l.day_id, d.node_id, count(*)::integer AS due, ${countOf('DONE')} AS done, ${countOf('MISSED')} AS missed,
           max(t.from_block) AS changed_block
    FROM ${DUTIES} WHERE ${outcomes} GROUP BY 1, 2`;
}

/** A condition on an outcome `t`: it is the view's, and has a duty that is pending. Each part has an index. */
export function isOpenIn({ isHead, block }: View): Sql {
  if (isHead) return sql`(NOT t.is_final AND t.to_block IS NULL)`;
  return sql`(NOT t.is_final AND t.from_block + 0 <= ${block} AND (
    t.to_block IS NULL
    OR (t.from_block BETWEEN ${block - SLOW_BLOCKS} AND ${block} AND t.to_block + 0 > ${block})
    OR (t.to_block - t.from_block > ${raw(SLOW_BLOCKS)} AND t.to_block > ${block} AND t.from_block <= ${block})))`;
}

/** The duty tallies of a view, as a table. A node can have two rows for one day, so sum them. */
export function dutyTalliesAt(view: View): Sql {
  const open = dutyTalliesOf(isOpenIn(view));
  if (view.isHead) return sql`(SELECT ${COLUMNS} FROM duty_tallies UNION ALL ${open})`;
  const day = view.day?.id ?? 0;
  // A list can end on a later day than its own, so an earlier day's tallies may be newer than the view too.
  const newer = sql`ARRAY(SELECT DISTINCT day_id FROM duty_tallies WHERE changed_block > ${view.block} AND day_id <= ${day})`;
  return sql`(
    SELECT ${COLUMNS} FROM duty_tallies WHERE day_id <= ${day} AND day_id <> ALL(${newer})
    UNION ALL ${dutyTalliesOf(sql`t.is_final AND t.from_block <= ${view.block} AND l.day_id = ANY(${newer})`)}
    UNION ALL ${open})`;
}

async function fold(session: Session, outcomes: Sql): Promise<void> {
  await session.run(sql`
    WITH added AS (${dutyTalliesOf(sql`t.is_final AND ${outcomes}`)}), totalled AS (${addToTotals(sql`added`)})
    INSERT INTO duty_tallies AS s (${COLUMNS}) SELECT ${COLUMNS} FROM added
    ON CONFLICT (day_id, node_id) DO UPDATE
    SET due = s.due + excluded.due, done = s.done + excluded.done, missed = s.missed + excluded.missed,
        changed_block = excluded.changed_block`);
}

/** Counts in the lists that became final in blocks that have not been counted. */
export function addDutyTallies(session: Session, from: number, to: number): Promise<void> {
  return fold(session, sql`t.from_block BETWEEN ${from} AND ${to}`);
}

/** Counts again the days that changed after a block. Call it once the outcomes have been rolled back. */
export async function rewindDutyTallies(session: Session, block: number): Promise<void> {
  const days = await session.rows<{ id: number }>(
    sql`SELECT DISTINCT day_id AS id FROM duty_tallies WHERE changed_block > ${block}`,
  );
  if (days.length === 0) return;
  const ids = days.map(({ id }) => id);
  await session.run(sql`DELETE FROM duty_tallies WHERE day_id = ANY(${ids})`);
  await recountTotals(session);
  await fold(session, sql`l.day_id = ANY(${ids})`);
}

/** The days whose duty tallies are not what their lists add up to, each with its first block. */
export function wrongDutyTallies(session: Session): Promise<{ id: number; block: number }[]> {
  return session.rows(sql`
    SELECT DISTINCT day_id AS id, ${firstBlockOfDay(sql`day_id`)} AS block
    FROM ${unequalRows(sql`SELECT ${COLUMNS} FROM duty_tallies`, dutyTalliesOf(sql`t.is_final`), COLUMNS)} ORDER BY 1`);
}
