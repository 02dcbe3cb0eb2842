import type { Tally } from '../../rules/activity.js';
import { groupBy } from '../../support/group.js';
import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import type { ClosedWindow } from './windows.js';

function selectTallies(session: Session, where: Sql): Promise<Tally[]> {
  return session.rows(sql`
    SELECT day_id AS day, signer_id AS signer, node_id AS node, submitted, completed
    FROM tallies WHERE ${where} ORDER BY last_id`);
}

/** In the order of their last submissions. */
export function readTallies(session: Session, { fromDay, toDay }: ClosedWindow): Promise<Tally[]> {
  return selectTallies(session, sql`day_id BETWEEN ${fromDay} AND ${toDay}`);
}

/** By day. The days must be closed in the reader's view. */
export async function readTalliesOfDays(
  session: Session,
  days: readonly number[],
): Promise<Map<number, Tally[]>> {
  return groupBy(await selectTallies(session, sql`day_id = ANY(${days})`), ({ day }) => day);
}
