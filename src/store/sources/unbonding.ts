import { type Sql, sql } from '../../postgres/sql.js';
import { blockOfSql } from '../positions.js';
import { isVisible, type View } from '../view.js';
import { isCurrentVersion } from './history.js';
import type { Source } from './source.js';

/** An epoch is taken to last as long as the mean of this many before it. */
const AVERAGED_EPOCHS = 100;

/** When the unbonding `t` ends. One that waits for an epoch has no stored end, and gets an estimate. */
function endsAtSql(view: View): Sql {
  const ticks = sql`FROM epoch_ticks WHERE ${isVisible(sql`id`, view)} ORDER BY id DESC`;
  const last = (column: Sql): Sql => sql`(SELECT ${column} ${ticks} LIMIT 1)`;
  const mean = sql`(SELECT div(max(timestamp) - min(timestamp), nullif(max(epoch) - min(epoch), 0))
                    FROM (SELECT epoch, timestamp ${ticks} LIMIT ${AVERAGED_EPOCHS + 1}) recent)`;
  const seconds = sql`coalesce(${last(sql`seconds`)}, ${mean}, ${view.model.network.epochs.seconds})`;
  return sql`coalesce(t.ends_at, ${last(sql`timestamp`)} + (t.ends_at_epoch - ${last(sql`epoch`)}) * ${seconds})`;
}

function changedBlockSql(view: View): Sql {
  const lastTick = sql`(SELECT ${blockOfSql(sql`max(id)`)} FROM epoch_ticks WHERE ${isVisible(sql`id`, view)})`;
  return sql`greatest(t.from_block, CASE WHEN t.ends_at IS NULL THEN ${lastTick} END)`;
}

export function unbondingSource(view: View): Source {
  const claimableAt = sql`coalesce(t.claimable_at, t.ends_at)`;
  // The indexer itself frees one that waits for an epoch.
  const isFreedByTime = sql`t.status = 'UNBONDING' AND t.ends_at_epoch IS NULL AND ${claimableAt} <= ${view.now}`;
  return {
    from: sql`unbondings t`,
    where: isCurrentVersion(view),
    columns: {
      endsAt: endsAtSql(view),
      status: sql`CASE WHEN ${isFreedByTime} THEN 'CLAIMABLE' ELSE t.status END`,
    },
    changedBlock: changedBlockSql(view),
    changedAt: sql`CASE WHEN ${isFreedByTime} THEN ${claimableAt}::bigint END`,
  };
}

/** Each node's latest unbonding of its operator's own stake, as a table. PostgreSQL drops the join if it is not read. */
export function ownUnbondings(view: View): Sql {
  const endsAt = endsAtSql(view);
  return sql`(
    SELECT DISTINCT ON (t.node_id) t.node_id, ${endsAt} AS ends_at, ${changedBlockSql(view)} AS changed_block,
           CASE WHEN t.status <> 'CLAIMED' THEN coalesce(t.claimable_at, ${endsAt}) END AS claimable_at,
           t.ends_at <= ${view.now} AS has_ended
    FROM unbondings t WHERE t.is_own AND t.status <> 'CANCELLED' AND ${isCurrentVersion(view)}
    ORDER BY t.node_id, t.id DESC)`;
}
