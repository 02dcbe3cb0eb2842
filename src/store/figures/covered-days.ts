import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import type { NodeId } from '../../rules/node-id.js';
import type { DayWindow } from '../../rules/window.js';

/** Days of one node that the ledger has paid, or is paying. */
export interface Cover extends DayWindow {
  readonly nodeId: NodeId;
  readonly state: 'paid' | 'pending' | 'reserved' | 'short';
  /** What is paid or being paid. Of a short payment, what is missing. */
  readonly amount: bigint;
  readonly decimals: number;
}

/** One for each node and window. What follows a short payment takes its place. */
export function readCovers(session: Session): Promise<Cover[]> {
  return session.rows(sql`
    SELECT DISTINCT ON (node_id, from_day, to_day)
           node_id AS "nodeId", from_day AS "fromDay", to_day AS "toDay", state, amount, decimals
    FROM (
      SELECT node_id, from_day, to_day, id, amount - coalesce(received, 0) AS amount, decimals,
             CASE status WHEN 'CONFIRMED' THEN 'paid' WHEN 'PENDING' THEN 'pending' ELSE 'short' END AS state
      FROM payout_ledger WHERE status <> 'FAILED' OR failure = 'SHORT'
      UNION ALL
      SELECT node_id, from_day, to_day, 0, amount, decimals, 'reserved' FROM payout_reservations
    ) covers
    ORDER BY node_id, from_day, to_day, state = 'short', id DESC`);
}
