import { Payout } from '../../model/payout.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import type { NodeId } from '../../rules/node-id.js';
import type { DayWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import { rowsOf } from '../sources/rows.js';
import type { View } from '../view.js';

/** By node, the days that its confirmed rewards cover. */
export async function readPaidDays(session: Session, view: View): Promise<Map<NodeId, DayWindow[]>> {
  const payouts = await session.rows<DayWindow & { nodeId: NodeId }>(sql`
    SELECT "nodeId", "fromDay", "toDay" FROM ${rowsOf(Payout, view)} payout
    WHERE kind = 'VALIDATOR_REWARD' AND status = 'CONFIRMED'`);
  return groupBy(payouts, ({ nodeId }) => nodeId);
}
