// The entities whose counts are sums of tallies.
import { blockOfSql } from '../positions.js';
import { talliesAt } from '../rollups/tallies.js';
import { type Sql, sql } from '../../postgres/sql.js';
import type { View } from '../view.js';
import { isCurrentVersion } from './history.js';
import type { Source } from './source.js';

/** The tallies of a view, summed by the given columns. PostgreSQL drops the join if no sum is read. */
export function totalsBy(columns: Sql, view: View, more: Sql = sql``): Sql {
  return sql`(
    SELECT ${columns}, sum(submitted)::integer AS submitted, sum(completed)::integer AS completed,
           ${blockOfSql(sql`max(last_id)`)} AS last_block ${more}
    FROM ${talliesAt(view)} tally GROUP BY ${columns})`;
}

/** For totals named `totals` that a left join may not have found. */
export const TOTALS = {
  submitted: sql`coalesce(totals.submitted, 0)`,
  completed: sql`coalesce(totals.completed, 0)`,
};

export function signerSource(view: View): Source {
  return {
    from: sql`signers t LEFT JOIN ${totalsBy(sql`signer_id`, view)} totals ON totals.signer_id = t.id`,
    where: isCurrentVersion(view),
    columns: TOTALS,
    changedBlock: sql`greatest(t.from_block, totals.last_block)`,
  };
}

export function nodeSource(view: View): Source {
  const hasUnbonded = sql`t.unbonding_ends_at <= ${view.now}`;
  return {
    from: sql`nodes t LEFT JOIN ${totalsBy(sql`node_id`, view)} totals ON totals.node_id = t.id`,
    where: isCurrentVersion(view),
    columns: {
      ...TOTALS,
      number: sql`t.id`,
      status: sql`CASE WHEN t.claimed_at IS NOT NULL THEN 'WITHDRAWN'
                       WHEN ${hasUnbonded} THEN 'UNBONDED'
                       WHEN t.burned_at IS NOT NULL THEN 'UNBONDING'
                       WHEN t.validator_address IS NOT NULL THEN 'ACTIVE'
                       ELSE 'MINTED' END COLLATE "C"`,
    },
    changedBlock: sql`greatest(t.from_block, totals.last_block)`,
    changedAt: sql`CASE WHEN t.claimed_at IS NULL AND ${hasUnbonded} THEN t.unbonding_ends_at::bigint END`,
  };
}

const OWN_TOTALS = { submitted: sql`t.submitted`, completed: sql`t.completed` };

export function nodeDaySource(view: View): Source {
  return {
    from: sql`${totalsBy(sql`day_id, node_id`, view, sql`, count(*)::integer AS signers`)} t`,
    where: sql`t.node_id IS NOT NULL`,
    columns: {
      ...OWN_TOTALS,
      id: sql`(t.node_id || '-' || t.day_id) COLLATE "C"`,
      signerCount: sql`t.signers`,
    },
    changedBlock: sql`t.last_block`,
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
