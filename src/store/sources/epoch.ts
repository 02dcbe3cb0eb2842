import type { EntityClass } from '../../model/definition.js';
import { EpochAssignment, EpochRelease } from '../../model/facts.js';
import { raw, type Sql, sql } from '../../postgres/sql.js';
import { dueAt } from '../rollups/epochs.js';
import type { View } from '../view.js';
import { dutyCountsOf } from './duty.js';
import type { Source } from './source.js';

/**
 * The epochs that a past view had, each under the day that it then had. An epoch that was assigned on a later
 * day than its release comes from the second branch until then. A CASE would be shorter, but would keep
 * PostgreSQL from using the index on the day.
 */
function pastEpochs(view: View): Pick<Source, 'from' | 'where'> {
  const wasYetToMove = sql`(t.released_day < t.assigned_day AND t.assigned_block > ${view.block})`;
  const day = view.day?.id ?? 0;
  // Without this bound, the newest epochs of an old block would be found by passing over all later ones.
  const lastId = sql`greatest(
    (SELECT max(last_epoch_id) FROM day_summaries WHERE day_id <= ${day}),
    (SELECT id FROM epochs WHERE day_id = ${day} ORDER BY day_id DESC, id DESC LIMIT 1))`;
  // PostgreSQL guesses that a third of all epochs moved, and would search the table for them, in the order that is
  // asked for. Of a list it expects few, and OFFSET keeps that order from reaching them.
  const moved = sql`ARRAY(SELECT id FROM epochs WHERE released_day < assigned_day AND released_day <= ${day})`;
  const early = sql`SELECT *, released_day, true FROM epochs t WHERE t.id = ANY(${moved}) AND ${wasYetToMove} OFFSET 0`;
  return {
    from: sql`(SELECT *, day_id AS day_then, false AS is_early FROM epochs UNION ALL (${early})) t`,
    where: sql`t.block_number <= ${view.block} AND t.id <= ${lastId}
               AND (t.is_early OR ${wasYetToMove} IS NOT TRUE)`,
  };
}

export function epochSource(view: View): Source {
  /** A column that was set by one of the epoch's first logs, or null if the view is before that log. */
  const since = (step: string, column: string): Sql =>
    view.isHead
      ? raw(`t.${column}`)
      : sql`CASE WHEN ${raw(`t.${step}_block`)} <= ${view.block} THEN ${raw(`t.${column}`)} END`;
  const blockOf = (step: string): Sql => since(step, `${step}_block`);
  const [releasedAt, assignedAt] = [since('released', 'released_at'), since('assigned', 'assigned_at')];
  const ownColumns = (step: string, fact: EntityClass): [string, Sql][] =>
    view.model
      .of(fact)
      .storedFields.flatMap(({ isOwn, property, column = '' }) =>
        isOwn ? [[property, since(step, `"${column}"`)]] : [],
      );
  const duties = dutyCountsOf(sql`e.id`, view);
  const due = dueAt(view.model, releasedAt, assignedAt);
  const isMissed = sql`${blockOf('batch')} IS NULL AND ${due} <= ${view.now}`;
  const completedBlock = sql`CASE WHEN ${blockOf('batch')} IS NOT NULL THEN ${blockOf('completed')} END`;
  const { from, where } = view.isHead
    ? { from: sql`epochs t`, where: sql`t.block_number IS NOT NULL` }
    : pastEpochs(view);
  return {
    // `e` names the epoch inside the subqueries on duties, where `t` is an outcome.
    from: sql`${from} CROSS JOIN LATERAL (SELECT t.id) e`,
    where,
    columns: {
      ...Object.fromEntries([
        ...ownColumns('released', EpochRelease),
        ...ownColumns('assigned', EpochAssignment),
      ]),
      number: sql`t.id`,
      dueCount: duties.due,
      missedCount: duties.missed,
      dayId: view.isHead ? sql`t.day_id` : sql`t.day_then`,
      releasedAt,
      assignedAt,
      assignedBlock: blockOf('assigned'),
      validatorCount: since('assigned', 'validator_count'),
      status: sql`CASE WHEN ${isMissed} THEN 'MISSED'
                       WHEN ${blockOf('batch')} IS NULL THEN 'OPEN'
                       WHEN ${blockOf('completed')} IS NULL THEN 'SUBMITTED'
                       ELSE 'COMPLETED' END COLLATE "C"`,
      latencySeconds: sql`(${since('batch', 'batch_at')} - ${assignedAt})`,
    },
    changedBlock: sql`greatest(${blockOf('released')}, ${blockOf('assigned')}, ${blockOf('batch')}, ${completedBlock}, ${duties.changedBlock})`,
    changedAt: sql`CASE WHEN ${isMissed} THEN ${due} END`,
  };
}
