import type { Tally } from '../../rules/activity.js';
import { groupBy } from '../../support/group.js';
import { talliesAt } from '../rollups/tallies.js';
import type { Session } from '../session.js';
import { type Sql, sql } from '../sql.js';
import { inBlocks, type View } from '../view.js';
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

export interface DayAssignments {
  readonly day: number;
  readonly assignments: number;
  readonly epochs: number;
  /** Of the day's first assignment. */
  readonly validators: number;
}

/** A row for each day of the window that has an assignment. */
export function readAssignments(session: Session, window: ClosedWindow): Promise<DayAssignments[]> {
  return session.rows(sql`
    SELECT d.day, d.assignments, d.epochs, a.validator_count AS validators
    FROM (SELECT day_id AS day, count(*) AS assignments, count(DISTINCT epoch_id) AS epochs, min(id) AS first_id
          FROM epoch_assignments WHERE ${inBlocks(sql`id`, window.fromBlock, window.toBlock)} GROUP BY day_id) d
    JOIN epoch_assignments a ON a.id = d.first_id
    ORDER BY d.day`);
}
