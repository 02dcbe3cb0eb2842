import { raw, type Sql, sql } from '../../postgres/sql.js';
import { LAST_SECOND } from '../../rules/calendar.js';
import { hasFailedCheck } from '../checks/results.js';
import { blockOfSql, firstPositionOfSql } from '../positions.js';
import { dutyTalliesAt } from '../rollups/duty-tallies.js';
import { talliesAt } from '../rollups/tallies.js';
import { isVisible, type View } from '../view.js';
import { SUMS, TOTALS } from './activity.js';
import { DUTY_TOTALS } from './duty.js';
import { earningsOfDay } from './earnings.js';
import { epochSource } from './epoch.js';
import type { Source } from './source.js';

/** One figure over the epochs that the day `d` has in the view. */
function overEpochs(view: View, figure: Sql): Sql {
  const { from, where } = epochSource(view);
  return sql`(SELECT ${figure} FROM ${from} WHERE ${where} AND t.day_id = d.id)`;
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
  const lastReward = sql`(SELECT ${blockOfSql(sql`max(id)`)} FROM reward_lists r
                           WHERE r.id >= ${firstPositionOfSql(sql`t.start_block`)} AND ${isVisible(sql`r.id`, view)})`;
  const missed = sql`count(*) FILTER (WHERE ${epochSource(view).columns?.status} = 'MISSED')::integer`;
  const lastEpochBlock = overEpochs(view, sql`max(greatest(t.block_number, t.assigned_block))`);
  return {
    // `d` names the day inside the subqueries on epochs, where `t` is an epoch.
    from: sql`days t CROSS JOIN LATERAL (SELECT t.id) d
      LEFT JOIN day_summaries summary ON summary.day_id = t.id AND summary.changed_block <= ${view.block}`,
    joins: [
      {
        clause: sql`LEFT JOIN LATERAL (SELECT ${SUMS} ${counts} FROM ${talliesAt(view)} tally WHERE tally.day_id = d.id) totals ON true`,
        properties: [...Object.keys(TOTALS), 'signerCount', 'activeNodeCount'],
      },
      {
        clause: sql`LEFT JOIN LATERAL (SELECT ${DUTY_TOTALS} FROM ${dutyTalliesAt(view)} tally WHERE tally.day_id = d.id) duties ON true`,
        properties: ['due', 'missed'],
      },
    ],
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
      missedEpochCount: sql`CASE WHEN summary.day_id IS NOT NULL AND coalesce(summary.last_due_at, 0) <= ${view.now}
                                 THEN summary.unbatched_count ELSE ${overEpochs(view, missed)} END`,
      due: sql`duties.due`,
      missed: sql`duties.missed`,
      earned: earningsOfDay(view, isClosed),
      signerCount: sql`coalesce(totals.signers, 0)`,
      activeNodeCount: sql`coalesce(totals.nodes, 0)`,
      validatorCount: sql`(SELECT validator_count FROM (${firstAssignment}) a WHERE a.day_id = t.id)`,
    },
    changedBlock: sql`CASE WHEN ${isClosed} THEN greatest(t.end_block + 1, duties.last_block, ${lastMoveFrom(view)})
                           ELSE greatest(t.known_from_block, totals.last_block, duties.last_block, ${lastReward}, ${lastEpochBlock}) END`,
  };
}

/** The last block at which the day `t` lost an epoch, by its being assigned on a later day. */
function lastMoveFrom(view: View): Sql {
  return sql`(SELECT max(assigned_block) FROM epochs
              WHERE released_day = t.id AND released_day < assigned_day AND assigned_block <= ${view.block})`;
}
