import { Alert } from '../model/alert.js';
import type { Session } from '../postgres/session.js';
import { raw, type Sql, sql } from '../postgres/sql.js';
import type { NodeId } from '../rules/node-id.js';
import { type Memory, MISSED_RUN, type Release } from '../rules/watchdog.js';
import { IS_WORK, talliesAt } from './rollups/tallies.js';
import { rowsOf } from './sources/rows.js';
import { isVisible, logTimeAt, type View } from './view.js';

async function readReleases(session: Session, view: View, now: number): Promise<Release[]> {
  const { missedAfterSeconds } = view.model.network.epochs;
  if (missedAfterSeconds === null) return [];
  const visible = isVisible(sql`id`, view);
  return session.rows(sql`
    WITH oldest AS (
      SELECT coalesce((SELECT id FROM epoch_releases WHERE ${visible} AND timestamp <= ${now - missedAfterSeconds}
                       ORDER BY id DESC OFFSET ${MISSED_RUN} LIMIT 1), 0) AS id),
    batches AS (
      SELECT epoch_id, max(id) AS last_id FROM submissions
      WHERE id > (SELECT id FROM oldest) AND ${visible} AND ${IS_WORK} GROUP BY epoch_id)
    SELECT epoch_id AS "epochId", timestamp, coalesce(last_id > id, false) AS "hasBatch"
    FROM epoch_releases LEFT JOIN batches USING (epoch_id)
    WHERE id > (SELECT id FROM oldest) AND ${visible} ORDER BY id`);
}

/** What the watchdog remembered after a view's block, read back from the facts. */
export async function readWatchdogMemory(session: Session, view: View): Promise<Memory> {
  const last = (column: string, table: string): Sql =>
    sql`(SELECT ${raw(column)} FROM ${raw(table)} WHERE ${isVisible(sql`id`, view)} ORDER BY id DESC LIMIT 1)`;
  const latest = await session.first<{
    now: number;
    validatorCount: number | null;
  }>(sql`
    SELECT ${logTimeAt(view.block)} AS now, ${last('validator_count', 'epoch_assignments')} AS "validatorCount"`);
  const nodes = await session.rows<{ id: NodeId; lastAt: number }>(sql`
    SELECT node_id AS id, max(last_at) AS "lastAt" FROM ${talliesAt(view)} t WHERE node_id IS NOT NULL GROUP BY 1`);
  const strangers = await session.rows<{ id: string }>(sql`
    SELECT signer_id AS id FROM ${talliesAt(view)} t GROUP BY 1 HAVING max(last_id) FILTER (WHERE node_id IS NULL) = max(last_id)`);
  const unbonded = await session.rows<{ id: number }>(sql`
    SELECT "unbondingId" AS id FROM ${rowsOf(Alert, view)} a WHERE kind = 'UNBONDING_ENDED'`);
  const now = latest?.now ?? 0;
  return {
    now,
    releases: await readReleases(session, view, now),
    lastSubmissionAt: new Map(nodes.map(({ id, lastAt }) => [id, lastAt])),
    strangers: new Set(strangers.map(({ id }) => id)),
    unbonded: new Set(unbonded.map(({ id }) => id)),
    validatorCount: latest?.validatorCount ?? undefined,
  };
}
