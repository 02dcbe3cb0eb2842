import type { Session } from '../../postgres/session.js';
import { sql, type Sql } from '../../postgres/sql.js';
import type { DutyCounts } from '../../rules/duties.js';
import type { NodeId } from '../../rules/node-id.js';
import { LARGEST_INT } from '../../support/integer.js';
import { dutyTalliesAt, dutyTalliesOf, isOpenIn } from '../rollups/duty-tallies.js';
import { totalsOf, totalsWith } from '../rollups/duty-totals.js';
import { isCurrentVersion } from '../sources/history.js';
import { isVisible, type View } from '../view.js';
import type { Bounds } from './windows.js';

async function byNode(session: Session, counts: Sql): Promise<Map<NodeId, DutyCounts>> {
  const rows = await session.rows<DutyCounts & { node_id: NodeId }>(totalsOf(counts));
  return new Map(rows.map(({ node_id: node, ...own }) => [node, own]));
}

/** Each node's duties of some days. The open day may be among them. */
export function readPerformanceOfDays(
  session: Session,
  view: View,
  { fromDay, toDay }: Bounds,
): Promise<Map<NodeId, DutyCounts>> {
  if (view.isHead && fromDay == null && toDay == null)
    return byNode(session, totalsWith(sql`(${dutyTalliesOf(isOpenIn(view))})`));
  const days = sql`day_id BETWEEN ${fromDay ?? 0} AND ${toDay ?? LARGEST_INT}`;
  return byNode(session, sql`(SELECT * FROM ${dutyTalliesAt(view)} tallies WHERE ${days})`);
}

/** Each node's duties in the last so many epochs that had any. The days that hold only such epochs are tallied already. */
export async function readPerformanceOfEpochs(
  session: Session,
  view: View,
  count: number,
): Promise<Map<NodeId, DutyCounts>> {
  const start = await session.first<{ epoch: bigint | null; day: number }>(sql`
    SELECT epoch, (SELECT coalesce(max(day_id), -1) FROM epoch_ranges WHERE source = 'duty_lists' AND first_epoch < epoch) AS day
    FROM (SELECT min(epoch_id) AS epoch FROM (
      SELECT DISTINCT epoch_id FROM duty_lists WHERE ${isVisible(sql`id`, view)} ORDER BY epoch_id DESC LIMIT ${count}) last) first`);
  if (start?.epoch == null) return new Map();
  const inPartDays = sql`l.epoch_id >= ${start.epoch} AND l.day_id + 0 <= ${start.day} AND ${isCurrentVersion(view)}`;
  return byNode(
    session,
    sql`(SELECT * FROM ${dutyTalliesAt(view)} tallies WHERE day_id > ${start.day} UNION ALL ${dutyTalliesOf(inPartDays)})`,
  );
}
