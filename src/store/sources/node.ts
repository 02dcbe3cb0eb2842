import { raw, sql } from '../../postgres/sql.js';
import { dutyTalliesAt } from '../rollups/duty-tallies.js';
import type { View } from '../view.js';
import { TOTALS, totalsBy } from './activity.js';
import { DUTY_TOTALS } from './duty.js';
import { earningsByNode } from './earnings.js';
import { isCurrentVersion } from './history.js';
import type { Source } from './source.js';
import { ownUnbondings } from './unbonding.js';

export function nodeSource(view: View): Source {
  const hasUnbonded = sql`t.status = 'UNBONDING' AND own.has_ended`;
  return {
    from: sql`nodes t`,
    joins: [
      {
        clause: sql`LEFT JOIN ${totalsBy(sql`node_id`, view, sql`, max(last_at) AS last_at`)} totals ON totals.node_id = t.id`,
        properties: [...Object.keys(TOTALS), 'lastSubmittedAt'],
      },
      {
        clause: sql`LEFT JOIN (SELECT node_id, ${DUTY_TOTALS} FROM ${dutyTalliesAt(view)} tally GROUP BY node_id) duties
                    ON duties.node_id = t.id`,
        properties: ['due', 'missed'],
      },
      {
        clause: sql`LEFT JOIN ${earningsByNode(view)} earnings ON earnings.node_id = t.id`,
        properties: ['earned'],
      },
      {
        clause: sql`LEFT JOIN ${ownUnbondings(view)} own ON own.node_id = t.id`,
        properties: ['status', 'unbondingEndsAt', 'claimableAt'],
      },
    ],
    where: isCurrentVersion(view),
    columns: {
      ...TOTALS,
      number: sql`t.id`,
      status: sql`CASE WHEN ${hasUnbonded} THEN 'UNBONDED' ELSE t.status END`,
      lastSubmittedAt: sql`totals.last_at`,
      due: sql`duties.due`,
      missed: sql`duties.missed`,
      earned: sql`CASE WHEN earnings.node_id IS NULL THEN 0 ELSE earnings.amount END`,
      unbondingEndsAt: sql`own.ends_at`,
      claimableAt: sql`own.claimable_at`,
    },
    changedBlock: sql`greatest(t.from_block, totals.last_block, duties.last_block, earnings.last_block, own.changed_block)`,
    changedAt: sql`CASE WHEN ${hasUnbonded} THEN own.ends_at::bigint END`,
  };
}

/** The digits of the largest block number. */
const BLOCK_DIGITS = raw(10);

export function nodeSnapshotSource(view: View): Source {
  return {
    from: sql`nodes t`,
    where: sql`t.from_block <= ${view.block}`,
    columns: {
      id: sql`(lpad(t.from_block::text, ${BLOCK_DIGITS}, '0') || '-' || t.id) COLLATE "C"`,
      nodeId: sql`t.id`,
      blockNumber: sql`t.from_block`,
      timestamp: sql`(SELECT timestamp FROM blocks WHERE number = t.from_block)`,
      owner: sql`t.owner`,
      validatorAddress: sql`t.validator_address`,
      stake: sql`t.stake`,
      delegatedStake: sql`t.delegated_stake`,
      commissionBps: sql`t.commission_bps`,
    },
    changedBlock: sql`t.from_block`,
  };
}
