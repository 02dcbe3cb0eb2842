// A reward tally sums what the chain paid one node on one day. One unknown amount makes the sum unknown.
import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { inBlocks, type View } from '../view.js';
import { firstBlockOfDay, unequalRows } from './unequal-rows.js';

const COLUMNS = sql`day_id, node_id, amount, operator_amount, commission, last_id`;

/** SQL's `sum` passes over nulls, which would give a part as the whole. */
export function knownSum(amount: Sql): Sql {
  return sql`CASE WHEN count(${amount}) = count(*) THEN sum(${amount}) END`;
}

function talliesOfBlocks(from: number, to: number, day = sql`day_id`): Sql {
  return sql`
    SELECT ${day}, r.node_id, ${knownSum(sql`r.amount`)}, ${knownSum(sql`r.operator_amount`)},
           ${knownSum(sql`r.commission`)}, max(id)
    FROM reward_lists, unnest(node_ids, amounts, operator_amounts, commissions) r (node_id, amount, operator_amount, commission)
    WHERE ${inBlocks(sql`id`, from, to)} GROUP BY 1, 2`;
}

/** The reward tallies of a view, as a table: stored for the days closed by then, and summed for the open one. */
export function rewardTalliesAt(view: View): Sql {
  if (view.isHead) return sql`reward_tallies`;
  const day = view.day ?? { id: 0, startBlock: view.block + 1 };
  return sql`(SELECT ${COLUMNS} FROM reward_tallies WHERE day_id < ${day.id}
              UNION ALL ${talliesOfBlocks(day.startBlock, view.block, sql`${day.id}::integer`)})`;
}

/** Adds in the rewards of blocks that have not been added. */
export async function addRewardTallies(session: Session, from: number, to: number): Promise<void> {
  await session.run(sql`
    INSERT INTO reward_tallies AS t (${COLUMNS}) ${talliesOfBlocks(from, to)}
    ON CONFLICT (day_id, node_id) DO UPDATE
    SET amount = t.amount + excluded.amount, operator_amount = t.operator_amount + excluded.operator_amount,
        commission = t.commission + excluded.commission, last_id = excluded.last_id`);
}

/** Makes the stored reward tallies those of a past view. */
export async function rewindRewardTallies(session: Session, view: View): Promise<void> {
  await session.run(sql`DELETE FROM reward_tallies WHERE day_id >= ${view.day?.id ?? 0}`);
  if (view.day) await addRewardTallies(session, view.day.startBlock, view.block);
}

/** The days whose reward tallies are not what their rewards add up to, each with its first block. */
export function wrongRewardTallies(session: Session, head: View): Promise<{ id: number; block: number }[]> {
  return session.rows(sql`
    SELECT DISTINCT day_id AS id, ${firstBlockOfDay(sql`day_id`)} AS block
    FROM ${unequalRows(sql`SELECT ${COLUMNS} FROM reward_tallies`, talliesOfBlocks(0, head.block), COLUMNS)}
    ORDER BY 1`);
}
