import type { EntityClass } from '../../model/definition.js';
import { EpochAssignment, EpochRelease } from '../../model/facts.js';
import { identifier, join, raw, type Sql, sql } from '../../postgres/sql.js';
import { dueAt, ownColumns } from '../rollups/epochs.js';
import { SLOW_BLOCKS, type View } from '../view.js';
import type { Range } from './bounds.js';
import { dutyCountsOf } from './duty.js';
import type { Source } from './source.js';

// These repeat the definitions of the indexes epochs_slow and epochs_unfinished, which PostgreSQL matches by form.
const LAST_STEP = sql`greatest(t.released_block, t.assigned_block, t.batch_block, t.completed_block)`;
const IS_SLOW = sql`${LAST_STEP} - t.block_number > ${raw(SLOW_BLOCKS)}`;
const IS_UNFINISHED = sql`(t.batch_block IS NULL OR t.completed_block IS NULL)`;

/** Each column that one of an epoch's first logs sets, with the column that has that log's block. */
function stepColumns({ model }: View): { column: Sql; block: Sql }[] {
  const step = (name: string, columns: string[], fact?: EntityClass): { column: Sql; block: Sql }[] =>
    [...[`${name}_block`, ...columns].map(identifier), ...(fact ? ownColumns(model, fact) : [])].map(
      (column) => ({
        column,
        block: identifier(`${name}_block`),
      }),
    );
  return [
    ...step('released', ['released_at'], EpochRelease),
    ...step('assigned', ['assigned_at', 'validator_count'], EpochAssignment),
    ...step('batch', ['batch_at']),
    ...step('completed', []),
  ];
}

/**
 * The epochs of a past view. Most had taken all their steps by then, and are read as they are stored, so that the
 * indexes serve them. The few that had not come from a second branch, which takes their later steps off.
 */
function pastEpochs(view: View): Pick<Source, 'from' | 'where'> {
  const { block } = view;
  const steps = stepColumns(view);
  // Of a list PostgreSQL expects few rows, and OFFSET keeps the order that is asked for from reaching them.
  const underWay = sql`
    SELECT id, block_number, CASE WHEN assigned_block <= ${block} THEN assigned_day ELSE released_day END,
           ${join(steps.map((step) => sql`CASE WHEN ${step.block} <= ${block} THEN ${step.column} END`))}
    FROM epochs WHERE id = ANY(ARRAY(
      SELECT id FROM epochs t
      WHERE t.block_number BETWEEN ${block - SLOW_BLOCKS} AND ${block} AND ${LAST_STEP} + 0 > ${block}
      UNION ALL SELECT id FROM epochs t
      WHERE ${IS_SLOW} AND ${LAST_STEP} > ${block} AND t.block_number + 0 <= ${block}))
    OFFSET 0`;
  const stored = sql`SELECT id, block_number, day_id, ${join(steps.map(({ column }) => column))} FROM epochs`;
  return {
    from: sql`(${stored} UNION ALL (${underWay})) t`,
    where: sql`t.block_number <= ${block} AND ${LAST_STEP} <= ${block}`,
  };
}

/** The blocks that hold all the steps of each epoch that has a step from `from` on, and one up to `to`. */
export function blocksOfSteps({ from, to }: Range): Range {
  // OFFSET has the end worked out once, and `+ 0` keeps the planner on the index of slow epochs.
  const widened = (end: Sql, wider: Sql): Sql =>
    sql`(SELECT ${wider} FROM (SELECT ${end} AS block OFFSET 0) edge)`;
  const across = sql`FROM epochs t WHERE ${IS_SLOW} AND ${LAST_STEP} >= edge.block AND t.block_number + 0 <= edge.block`;
  const slack = raw(SLOW_BLOCKS);
  return {
    from:
      from && widened(from, sql`least(edge.block - ${slack}, (SELECT min(t.block_number + 0) ${across}))`),
    to: to && widened(to, sql`greatest(edge.block + ${slack}, (SELECT max(${LAST_STEP}) ${across}))`),
  };
}

/** The numbers that submissions may name in a view, though it has no such epoch. */
export function unopenedEpochs(view: View): Sql {
  const never = sql`SELECT id FROM epochs WHERE block_number IS NULL`;
  if (view.isHead) return never;
  // Of a list PostgreSQL expects few rows. It would otherwise set up a hash table for a tenth of all epochs.
  return sql`SELECT unnest(ARRAY(${never} UNION ALL
    SELECT id FROM epochs WHERE least(batch_block, completed_block) < block_number AND block_number > ${view.block}))`;
}

export function epochSource(view: View): Source {
  const duties = dutyCountsOf(sql`e.id`, view);
  const due = dueAt(view.model, sql`t.released_at`, sql`t.assigned_at`);
  const isMissed = sql`t.batch_block IS NULL AND ${due} <= ${view.now}`;
  const completedBlock = sql`CASE WHEN t.batch_block IS NOT NULL THEN t.completed_block END`;
  const { from, where } = view.isHead
    ? { from: sql`epochs t`, where: sql`t.block_number IS NOT NULL` }
    : pastEpochs(view);
  return {
    // `e` names the epoch inside the subqueries on duties, where `t` is an outcome.
    from: sql`${from} CROSS JOIN LATERAL (SELECT t.id) e`,
    where,
    columns: {
      number: sql`t.id`,
      dueCount: duties.due,
      missedCount: duties.missed,
      status: sql`CASE WHEN ${isMissed} THEN 'MISSED'
                       WHEN t.batch_block IS NULL THEN 'OPEN'
                       WHEN t.completed_block IS NULL THEN 'SUBMITTED'
                       ELSE 'COMPLETED' END COLLATE "C"`,
      isUnfinished: IS_UNFINISHED,
      latencySeconds: sql`(t.batch_at - t.assigned_at)`,
    },
    changedBlock: sql`greatest(t.released_block, t.assigned_block, t.batch_block, ${completedBlock}, ${duties.changedBlock})`,
    changedAt: sql`CASE WHEN ${isMissed} THEN ${due} END`,
  };
}
