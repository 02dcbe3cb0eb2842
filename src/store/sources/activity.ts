// The entities whose counts are sums of tallies.
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { blockOfSql } from '../positions.js';
import { dutyTalliesAt } from '../rollups/duty-tallies.js';
import { knownSum, rewardTalliesAt } from '../rollups/reward-tallies.js';
import { talliesAt } from '../rollups/tallies.js';
import type { View } from '../view.js';
import { ofEvenShares } from './earnings.js';
import { isCurrentVersion } from './history.js';
import type { Source } from './source.js';

/** The sums of the tallies that a query has chosen. */
export const SUMS = sql`
  sum(submitted)::integer AS submitted, sum(completed)::integer AS completed, ${blockOfSql(sql`max(last_id)`)} AS last_block`;

/** The tallies of a view, summed by the given columns. */
export function totalsBy(columns: Sql, view: View, more: Sql = sql``): Sql {
  return sql`(SELECT ${columns}, ${SUMS} ${more} FROM ${talliesAt(view)} tally GROUP BY ${columns})`;
}

/** For totals named `totals` that a left join may not have found. */
export const TOTALS = {
  submitted: sql`coalesce(totals.submitted, 0)`,
  completed: sql`coalesce(totals.completed, 0)`,
};

export function signerSource(view: View): Source {
  return {
    from: sql`signers t`,
    joins: [
      {
        clause: sql`LEFT JOIN ${totalsBy(sql`signer_id`, view)} totals ON totals.signer_id = t.id`,
        properties: Object.keys(TOTALS),
      },
    ],
    where: isCurrentVersion(view),
    columns: TOTALS,
    changedBlock: sql`greatest(t.from_block, totals.last_block)`,
  };
}

const OWN_TOTALS = { submitted: sql`t.submitted`, completed: sql`t.completed` };

export function nodeDaySource(view: View): Source {
  const [noCount, noAmount] = [sql`NULL::integer`, sql`0::numeric`];
  const parts = sql`
    SELECT day_id, node_id, submitted, completed, 1 AS signers, ${noCount} AS due, ${noCount} AS missed,
           ${noAmount} AS earned, ${blockOfSql(sql`last_id`)} AS block
    FROM ${talliesAt(view)} work WHERE node_id IS NOT NULL
    UNION ALL SELECT day_id, node_id, 0, 0, 0, due, missed, ${noAmount}, changed_block FROM ${dutyTalliesAt(view)} duties
    UNION ALL SELECT day_id, node_id, 0, 0, 0, ${noCount}, ${noCount}, amount, ${blockOfSql(sql`last_id`)}
    FROM ${rewardTalliesAt(view)} rewards`;
  const isByPolicy = view.model.has('policyRewards');
  const ofItsDay = (figure: Sql): Sql => ofEvenShares(view, sql`t.day_id`, figure);
  const counts = ['submitted', 'completed', 'signers', 'due', 'missed'].map(raw);
  return {
    from: sql`(
      SELECT day_id, node_id, ${join(counts.map((count) => sql`sum(${count})::integer AS ${count}`))},
             ${knownSum(sql`earned`)} AS earned, max(block) AS last_block
      FROM (${parts}) parts GROUP BY day_id, node_id) t`,
    where: view.model.network.nodeDays === 'worked' ? sql`t.signers > 0` : sql`true`,
    columns: {
      ...OWN_TOTALS,
      id: sql`(t.node_id || '-' || t.day_id) COLLATE "C"`,
      signerCount: sql`t.signers`,
      due: sql`t.due`,
      missed: sql`t.missed`,
      earned: isByPolicy ? sql`${ofItsDay(sql`share`)} * least(t.signers, 1)` : sql`t.earned`,
    },
    changedBlock: isByPolicy ? sql`greatest(t.last_block, ${ofItsDay(sql`block`)})` : sql`t.last_block`,
  };
}

export function signerDaySource(view: View): Source {
  const lastNode = sql`, (array_agg(node_id ORDER BY last_id DESC))[1] AS node_id`;
  return {
    from: sql`${totalsBy(sql`day_id, signer_id`, view, lastNode)} t`,
    columns: { ...OWN_TOTALS, id: sql`('0x' || encode(t.signer_id, 'hex') || '-' || t.day_id) COLLATE "C"` },
    changedBlock: sql`t.last_block`,
  };
}
