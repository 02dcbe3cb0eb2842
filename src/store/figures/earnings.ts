import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import type { DayEarnings } from '../../rules/earnings.js';
import { groupBy } from '../../support/group.js';
import type { ClosedWindow } from './windows.js';

function selectEarnings(session: Session, where: Sql): Promise<DayEarnings[]> {
  return session.rows(sql`
    SELECT day_id AS day, node_id AS node, amount, operator_amount AS "operatorAmount", commission
    FROM reward_tallies WHERE ${where} ORDER BY day_id, node_id`);
}

/** What the chain paid in a window, by day and then by node. */
export function readEarnings(session: Session, { fromDay, toDay }: ClosedWindow): Promise<DayEarnings[]> {
  return selectEarnings(session, sql`day_id BETWEEN ${fromDay} AND ${toDay}`);
}

/** By day. The days must be closed in the reader's view. */
export async function readEarningsOfDays(
  session: Session,
  days: readonly number[],
): Promise<Map<number, DayEarnings[]>> {
  return groupBy(await selectEarnings(session, sql`day_id = ANY(${days})`), ({ day }) => day);
}
