// How epochs were answered. `answersOf` defines it from the facts. The readers here take plain epochs from the
// rollups, which hold the same, and leave only the repeated ones to it.
import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import {
  type LatencyFigures,
  latencyOf,
  type ParticipationFigures,
  participationOf,
} from '../../rules/participation.js';
import { Histogram } from '../../rules/statistics.js';
import type { DayWindow } from '../../rules/window.js';
import { latenciesOf } from '../rollups/day-summaries.js';
import { IS_REPEATED } from '../rollups/epochs.js';
import { IS_WORK } from '../rollups/tallies.js';
import { daysOfEpochs, epochsOfDays, rangeOfDays } from '../sources/bounds.js';
import { inBlocks, type View } from '../view.js';
import type { ClosedWindow } from './windows.js';

/**
 * Of the chosen facts, as a table: each epoch's first assignment, with the first batch of each of its signers.
 * An epoch with no batch has one row, in which the batch's columns are null.
 */
export function answersOf(facts: Sql): Sql {
  // PostgreSQL expects one row on each side, and would compare every pair. It cannot do a full join in that way.
  return sql`(
    SELECT epoch_id, a.day_id, a.timestamp AS assigned_at, b.id AS batch_id, b.signer_id,
           b.timestamp AS batch_at, b.timestamp - a.timestamp AS latency_seconds
    FROM (SELECT DISTINCT ON (epoch_id) epoch_id, day_id, timestamp
          FROM epoch_assignments WHERE ${facts} ORDER BY epoch_id, id) a
    FULL JOIN (SELECT DISTINCT ON (epoch_id, signer_id) epoch_id, signer_id, id, timestamp
               FROM submissions WHERE ${IS_WORK} AND ${facts} ORDER BY epoch_id, signer_id, id) b
    USING (epoch_id) WHERE coalesce(a.day_id IS NOT NULL, false))`;
}

/** The answers, within some blocks, to the repeated ones among the chosen epochs (`t`). */
function repeatedAnswers(epochs: Sql, fromBlock: number, toBlock: number): Sql {
  // `+ 0` keeps the planner on the index of epochs: there are few of these, and the range is long.
  const facts = sql`epoch_id = ANY(ARRAY(SELECT id FROM chosen)) AND ${inBlocks(sql`id + 0`, fromBlock, toBlock)}`;
  return sql`(WITH chosen AS (SELECT t.id FROM epochs t WHERE ${IS_REPEATED} AND ${epochs})
              SELECT * FROM ${answersOf(facts)} answers)`;
}

/** A condition on an epoch `t` that holds if these days have an assignment of it, be that its first or a later one. */
export function mayBeAssignedIn({ fromDay, toDay }: DayWindow): Sql {
  const assignments = ['epoch_assignments'] as const;
  const epochs = epochsOfDays(assignments, sql`d.id BETWEEN ${fromDay} AND ${toDay}`);
  const { from } = rangeOfDays('day', daysOfEpochs(assignments, epochs));
  return sql`t.day_id BETWEEN ${from} AND ${toDay}`;
}

interface Bucket {
  /** Null for the epochs with no batch. */
  readonly seconds: number | null;
  readonly answers: number;
}

function histogramOf(buckets: readonly Bucket[]): Histogram {
  const histogram = new Histogram();
  for (const { seconds, answers } of buckets) if (seconds !== null) histogram.add(seconds, answers);
  return histogram;
}

/** Counts only the logs of the window's own blocks, so an epoch whose batch lands after it is missed. */
export async function readParticipation(
  session: Session,
  { fromDay, toDay, fromBlock, toBlock }: ClosedWindow,
): Promise<ParticipationFigures> {
  const buckets = await session.rows<Bucket & { epochs: number }>(sql`
    SELECT seconds, sum(answers) AS answers, sum(epochs) AS epochs FROM (
      SELECT CASE WHEN batch_day BETWEEN ${fromDay} AND ${toDay} THEN latency_seconds END AS seconds,
             epochs AS answers, epochs
      FROM day_latencies WHERE day_id BETWEEN ${fromDay} AND ${toDay}
      UNION ALL
      SELECT latency_seconds, 1, (row_number() OVER (PARTITION BY epoch_id) = 1)::integer
      FROM ${repeatedAnswers(mayBeAssignedIn({ fromDay, toDay }), fromBlock, toBlock)} repeated
    ) buckets GROUP BY seconds`);
  const assigned = buckets.reduce((total, { epochs }) => total + epochs, 0);
  const missed = buckets.find(({ seconds }) => seconds === null)?.epochs ?? 0;
  return participationOf(assigned, missed, histogramOf(buckets));
}

/** By day, over the epochs first assigned on it and every batch that the view has for them. */
export async function readDayLatencies(
  session: Session,
  days: readonly number[],
  view: View,
): Promise<Map<number, LatencyFigures | null>> {
  const summarized = sql`SELECT day_id FROM day_summaries WHERE day_id = ANY(${days}) AND changed_block <= ${view.block}`;
  const others = sql`t.day_id = ANY(ARRAY(SELECT unnest(${days}::integer[]) EXCEPT ${summarized}))
                     AND t.assigned_block <= ${view.block} AND t.batch_block <= ${view.block}`;
  // As two JSON lists for each day, since a row for each of thousands of buckets is slow to read.
  const rows = await session.rows<{ day: number; seconds: (number | null)[]; answers: number[] }>(sql`
    SELECT day_id AS day, json_agg(latency_seconds) AS seconds, json_agg(epochs) AS answers FROM (
      SELECT day_id, latency_seconds, epochs FROM day_latencies WHERE day_id IN (${summarized})
      UNION ALL SELECT day_id, latency_seconds, epochs FROM (${latenciesOf(others)}) unsummarized
      UNION ALL SELECT day_id, latency_seconds, 1
                FROM ${repeatedAnswers(sql`t.day_id = ANY(${days})`, 0, view.block)} repeated
    ) buckets GROUP BY day_id`);
  return new Map(
    rows.map(({ day, seconds, answers }) => [
      day,
      latencyOf(histogramOf(seconds.map((wait, i) => ({ seconds: wait, answers: answers[i] ?? 0 })))),
    ]),
  );
}
