import type { Tally } from '../../rules/activity.js';
import { groupBy } from '../../support/group.js';
import { talliesAt } from '../rollups/tallies.js';
import type { Session } from '../session.js';
import { type Sql, sql } from '../sql.js';
import type { View } from '../view.js';
import type { ClosedWindow } from './windows.js';

function selectTallies(session: Session, table: Sql, where: Sql): Promise<Tally[]> {
  return session.rows(sql`
    SELECT day_id AS day, signer_id AS signer, node_id AS node, submitted, completed
    FROM ${table} t WHERE ${where} ORDER BY last_id`);
}

/** In the order of their last submissions. */
export function readTallies(session: Session, { fromDay, toDay }: ClosedWindow): Promise<Tally[]> {
  return selectTallies(session, sql`tallies`, sql`day_id BETWEEN ${fromDay} AND ${toDay}`);
}

/** By day, the tallies of any days of a view, the open one included. */
export async function readTalliesOfDays(
  session: Session,
  view: View,
  days: readonly number[],
): Promise<Map<number, Tally[]>> {
  const table = view.day && days.includes(view.day.id) ? talliesAt(view) : sql`tallies`;
  return groupBy(await selectTallies(session, table, sql`day_id = ANY(${days})`), ({ day }) => day);
}
