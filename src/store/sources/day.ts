import { raw, type Sql, sql } from '../../postgres/sql.js';
import { LAST_SECOND } from '../../rules/calendar.js';
import { hasFailedCheck } from '../checks/results.js';
import { firstPositionOfSql } from '../positions.js';
import { isVisible, type View } from '../view.js';
import { TOTALS, totalsBy } from './activity.js';
import { epochSource } from './epoch.js';
import type { Source } from './source.js';

/** One figure over the epochs that the day `d` has in the view. */
function overEpochs(view: View, figure: Sql): Sql {
  const { from, where, columns } = epochSource(view);
  return sql`(SELECT ${figure} FROM ${from} WHERE ${where} AND ${columns?.dayId} = d.id)`;
}

export function daySource(view: View): Source {
  const isClosed = sql`coalesce(t.end_block < ${view.block}, false)`;
  const ifClosed = (column: Sql): Sql => sql`CASE WHEN ${isClosed} THEN ${column} END`;
  const counts = sql`, count(DISTINCT signer_id) FILTER (WHERE submitted > 0)::integer AS signers,
                       count(DISTINCT node_id)::integer AS nodes`;
  const firstAssignment = sql`
    SELECT day_id, validator_count FROM epoch_assignments a
    WHERE a.id >= ${firstPositionOfSql(sql`t.start_block`)} AND ${isVisible(sql`a.id`, view)}
    ORDER BY a.id LIMIT 1`;
  const lastEpochBlock = overEpochs(
    view,
    sql`max(greatest(t.block_number, ${epochSource(view).columns?.assignedBlock}))`,
  );
  return {
    // `d` names the day inside the subqueries on epochs, where `t` is an epoch.
    from: sql`days t CROSS JOIN LATERAL (SELECT t.id) d
      LEFT JOIN day_summaries summary ON summary.day_id = t.id AND summary.changed_block <= ${view.block}
      LEFT JOIN ${totalsBy(sql`day_id`, view, counts)} totals ON totals.day_id = t.id`,
    where: sql`t.known_from_block <= ${view.block}`,
    columns: {
      ...TOTALS,
      number: sql`t.id`,
      date: sql`to_char(to_timestamp(least(t.started_at, ${raw(LAST_SECOND)})) AT TIME ZONE 'UTC', 'YYYY-MM-DD') COLLATE "C"`,
      endBlock: ifClosed(sql`t.end_block`),
      endedAt: ifClosed(sql`t.ended_at`),
      endBlockHash: ifClosed(sql`t.end_block_hash`),
      isClosed,
      hasFailedCheck: hasFailedCheck(sql`t.start_block`, sql`t.end_block`),
      epochCount: sql`coalesce(summary.epoch_count, ${overEpochs(view, sql`count(*)::integer`)})`,
      signerCount: sql`coalesce(totals.signers, 0)`,
      activeNodeCount: sql`coalesce(totals.nodes, 0)`,
      validatorCount: sql`(SELECT validator_count FROM (${firstAssignment}) a WHERE a.day_id = t.id)`,
    },
    changedBlock: sql`CASE WHEN ${isClosed} THEN greatest(t.end_block + 1, ${lastMoveFrom(view)})
                           ELSE greatest(t.known_from_block, totals.last_block, ${lastEpochBlock}) END`,
  };
}

/** The last block at which the day `t` lost an epoch, by its being assigned on a later day. */
function lastMoveFrom(view: View): Sql {
  return sql`(SELECT max(assigned_block) FROM epochs
              WHERE released_day = t.id AND released_day < assigned_day AND assigned_block <= ${view.block})`;
}
