// What nodes and days have earned, as columns that filter and sort. Where a policy sets the rewards, these are the
// default policy's: src/rules/rewards.ts defines it, and a test compares the two.
import { type Sql, sql } from '../../postgres/sql.js';
import { blockOfSql } from '../positions.js';
import { knownSum, rewardTalliesAt } from '../rollups/reward-tallies.js';
import type { View } from '../view.js';

/** For each closed day with work: the `share` of each of its `nodes`, and the `block` from which that is known. */
function evenSharesAt(view: View): Sql {
  return sql`(
    SELECT day_id, div(${view.dailyPool ?? null}::numeric, count(DISTINCT node_id)) AS share, count(DISTINCT node_id) AS nodes,
           (SELECT end_block + 1 FROM days WHERE id = day_id) AS block
    FROM tallies WHERE node_id IS NOT NULL AND day_id < ${view.day?.id ?? 0} GROUP BY day_id)`;
}

/** A figure of `evenSharesAt` for one day. It is null while the day is open. */
export function ofEvenShares(view: View, day: Sql, figure: Sql): Sql {
  return sql`(SELECT ${figure} FROM ${evenSharesAt(view)} shares WHERE shares.day_id = ${day})`;
}

/** A table of each node's `amount`, and the `last_block` that changed it. A node that earned nothing has no row. */
export function earningsByNode(view: View): Sql {
  if (!view.model.has('policyRewards')) {
    return sql`(SELECT node_id, ${knownSum(sql`amount`)} AS amount, ${blockOfSql(sql`max(last_id)`)} AS last_block
                FROM ${rewardTalliesAt(view)} rewards GROUP BY node_id)`;
  }
  return sql`(SELECT node_id, sum(share) AS amount, max(block) AS last_block
              FROM (SELECT DISTINCT day_id, node_id FROM tallies) worked JOIN ${evenSharesAt(view)} shares USING (day_id)
              GROUP BY node_id)`;
}

/** What all nodes earned on the day `t`. */
export function earningsOfDay(view: View, isClosed: Sql): Sql {
  if (view.model.has('policyRewards'))
    return sql`CASE WHEN ${isClosed} THEN coalesce(${ofEvenShares(view, sql`t.id`, sql`share * nodes`)}, 0) END`;
  return sql`(SELECT CASE WHEN count(*) = 0 THEN 0 ELSE ${knownSum(sql`amount`)} END
              FROM ${rewardTalliesAt(view)} rewards WHERE rewards.day_id = d.id)`;
}
