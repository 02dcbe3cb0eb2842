import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import type { NodeId } from '../../rules/node-id.js';
import { RECOVERIES } from '../../rules/watchdog.js';
import { isVisible, type View } from '../view.js';

/** The nodes that have had an alert of this kind, and not its recovery since. */
export async function readAlertedNodes(
  session: Session,
  view: View,
  kind: keyof typeof RECOVERIES,
): Promise<Set<NodeId>> {
  const rows = await session.rows<{ id: NodeId }>(sql`
    SELECT node_id AS id FROM alerts WHERE kind IN (${kind}, ${RECOVERIES[kind]}) AND ${isVisible(sql`id`, view)}
    GROUP BY node_id HAVING max(alerts.id) FILTER (WHERE kind = ${kind}) = max(alerts.id)`);
  return new Set(rows.map(({ id }) => id));
}
