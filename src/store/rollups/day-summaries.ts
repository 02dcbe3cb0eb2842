// What a closed day's epochs add up to. A summary holds for a view at or after its `changed_block`;
// for any other view, and for the open day, readers go to the epochs themselves.
import type { Model } from '../../model/model.js';
import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { dueAt, IS_REPEATED } from './epochs.js';
import { firstBlockOfDay, unequalRows } from './unequal-rows.js';

const SUMMARY = sql`day_id, changed_block, epoch_count, unbatched_count, last_due_at, last_epoch_id`;
const LATENCY = sql`day_id, batch_day, latency_seconds, epochs`;

/**
 * How long the chosen epochs (`t`) waited for a batch, as rows of `day_latencies`; with no batch, `batch_day`
 * and `latency_seconds` are null. It takes only epochs with one assignment and at most one batch: for the
 * repeated ones the answer depends on the window, so readers work them out from their facts.
 */
export function latenciesOf(epochs: Sql): Sql {
  return sql`
    SELECT t.day_id, t.batch_day, t.batch_at - t.assigned_at AS latency_seconds, count(*)::integer AS epochs
    FROM epochs t WHERE ${epochs} AND t.assigned_block IS NOT NULL AND NOT ${IS_REPEATED}
    GROUP BY 1, 2, 3`;
}

/** The chosen days (`d`), which must be closed, as rows of `day_summaries`. */
function summariesOf(model: Model, days: Sql): Sql {
  return sql`
    SELECT d.id, greatest(d.end_block + 1, own.changed_block, moved.changed_block),
           own.epochs, own.unbatched, own.last_due_at, greatest(own.last_id, moved.last_id)
    FROM days d,
    LATERAL (
      SELECT max(greatest(t.released_block, t.assigned_block, t.batch_block)) AS changed_block,
             count(*) AS epochs, count(*) FILTER (WHERE t.batch_block IS NULL) AS unbatched, max(t.id) AS last_id,
             max(${dueAt(model, sql`t.released_at`, sql`t.assigned_at`)}) FILTER (WHERE t.batch_block IS NULL) AS last_due_at
      FROM epochs t WHERE t.day_id = d.id) own,
    LATERAL (
      SELECT max(t.assigned_block) AS changed_block, max(t.id) AS last_id
      FROM epochs t WHERE t.released_day = d.id AND t.released_day < t.assigned_day) moved
    WHERE ${days}`;
}

async function deleteSummaries(session: Session, days: Sql): Promise<void> {
  await session.run(sql`DELETE FROM day_summaries WHERE ${days}`);
  await session.run(sql`DELETE FROM day_latencies WHERE ${days}`);
}

/** Drops the summaries of this day and all later ones. */
export function forgetDays(session: Session, fromDay: number): Promise<void> {
  return deleteSummaries(session, sql`day_id >= ${fromDay}`);
}

/** Works out again the summaries of those of these days that are closed. */
export async function summarizeDays(session: Session, days: readonly number[]): Promise<void> {
  if (days.length === 0) return;
  const rows = await session.rows<{ id: number }>(
    sql`SELECT id FROM days WHERE id = ANY(${days}) AND end_block IS NOT NULL`,
  );
  const closed = rows.map(({ id }) => id);
  if (closed.length === 0) return;
  await deleteSummaries(session, sql`day_id = ANY(${closed})`);
  await session.run(
    sql`INSERT INTO day_summaries (${SUMMARY}) ${summariesOf(session.model, sql`d.id = ANY(${closed})`)}`,
  );
  await session.run(
    sql`INSERT INTO day_latencies (${LATENCY}) ${latenciesOf(sql`t.day_id = ANY(${closed})`)}`,
  );
}

/** The days whose summaries are not what their epochs add up to, each with its first block. */
export function wrongSummaries(session: Session): Promise<{ id: number; block: number }[]> {
  const closed = sql`(SELECT id FROM days WHERE end_block IS NOT NULL)`;
  const [summaries, latencies] = [
    summariesOf(session.model, sql`d.id IN ${closed}`),
    latenciesOf(sql`t.day_id IN ${closed}`),
  ];
  return session.rows(sql`
    SELECT day_id AS id, ${firstBlockOfDay(sql`day_id`)} AS block FROM (
      SELECT day_id FROM ${unequalRows(sql`SELECT ${SUMMARY} FROM day_summaries`, summaries, SUMMARY)}
      UNION SELECT day_id FROM ${unequalRows(sql`SELECT ${LATENCY} FROM day_latencies`, latencies, LATENCY)}) wrong
    ORDER BY 1`);
}
