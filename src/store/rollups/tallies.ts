// A tally counts the submissions of one signer, for one node, on one day. Every other count is a sum of tallies.
import { COMPLETION } from '../../model/description.js';
import type { Session } from '../../postgres/session.js';
import { raw, type Sql, sql } from '../../postgres/sql.js';
import { eachSubmission } from '../submission-lists.js';
import { inBlocks, type View } from '../view.js';
import { firstBlockOfDay, unequalRows } from './unequal-rows.js';

/** A condition on a submission: it is the work itself, and not word of its completion. */
export const IS_WORK = raw(`(kind <> '${COMPLETION}')`);

const COLUMNS = sql`day_id, signer_id, node_id, submitted, completed, last_id, last_at`;

function talliesOfBlocks({ model }: Pick<View, 'model'>, from: number, to: number, day = sql`day_id`): Sql {
  return sql`
    SELECT ${day}, signer_id, node_id,
           count(*) FILTER (WHERE ${IS_WORK})::integer, count(*) FILTER (WHERE NOT ${IS_WORK})::integer,
           max(id + place), max(timestamp)
    FROM ${eachSubmission(model)} WHERE ${inBlocks(sql`id`, from, to)}
    GROUP BY 1, signer_id, node_id`;
}

/** The tallies of a view, as a table: stored for the days closed by then, and counted for the open one. */
export function talliesAt(view: View): Sql {
  if (view.isHead) return sql`tallies`;
  const day = view.day ?? { id: 0, startBlock: view.block + 1 };
  // With the open day as a constant, PostgreSQL skips the count when only other days are asked for.
  const counted = talliesOfBlocks(view, day.startBlock, view.block, sql`${day.id}::integer`);
  return sql`(SELECT ${COLUMNS} FROM tallies WHERE day_id < ${day.id}
              UNION ALL ${counted})`;
}

/** Counts in the submissions of blocks that have not been counted. */
export async function addTallies(session: Session, from: number, to: number): Promise<void> {
  await session.run(sql`
    INSERT INTO tallies AS t (${COLUMNS}) ${talliesOfBlocks(session, from, to)}
    ON CONFLICT ON CONSTRAINT tallies_key DO UPDATE
    SET submitted = t.submitted + excluded.submitted, completed = t.completed + excluded.completed,
        last_id = excluded.last_id, last_at = greatest(t.last_at, excluded.last_at)`);
}

/** Makes the stored tallies those of a past view. */
export async function rewindTallies(session: Session, view: View): Promise<void> {
  await session.run(sql`DELETE FROM tallies WHERE day_id >= ${view.day?.id ?? 0}`);
  if (view.day) await addTallies(session, view.day.startBlock, view.block);
}

/** The days whose tallies are not what their submissions add up to, each with its first block. */
export function wrongTallies(session: Session, head: View): Promise<{ id: number; block: number }[]> {
  return session.rows(sql`
    SELECT DISTINCT day_id AS id, ${firstBlockOfDay(sql`day_id`)} AS block
    FROM ${unequalRows(sql`SELECT ${COLUMNS} FROM tallies`, talliesOfBlocks(head, 0, head.block), COLUMNS)}
    ORDER BY 1`);
}
