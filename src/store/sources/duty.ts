import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { DUTY_LETTERS, type DutyStatus } from '../../rules/duties.js';
import { blockOfSql } from '../positions.js';
import { DUTIES, DUTY_LISTS, EXCUSED_LETTER, letterOf } from '../rollups/duty-tallies.js';
import { IS_WORK } from '../rollups/tallies.js';
import { eachSubmission } from '../submission-lists.js';
import { isVisible, type View } from '../view.js';
import { isCurrentVersion } from './history.js';
import type { Source } from './source.js';

const STATUS_CASES = (Object.keys(DUTY_LETTERS) as DutyStatus[]).map(
  (status) => sql`WHEN ${letterOf(status)} THEN ${raw(`'${status}'`)}`,
);

export function dutySource(view: View): Source {
  return {
    from: DUTIES,
    where: sql`${isCurrentVersion(view)} AND ${isVisible(sql`l.id`, view)}`,
    columns: {
      id: sql`l.id + d.place - 1`,
      listId: sql`l.id`,
      listNodes: sql`l.node_ids`,
      listLetters: sql`t.letters`,
      nodeId: sql`d.node_id`,
      epochId: sql`l.epoch_id`,
      dayId: sql`l.day_id`,
      timestamp: sql`l.timestamp`,
      blockNumber: blockOfSql(sql`l.id`),
      status: sql`CASE d.letter ${join(STATUS_CASES, ' ')} END COLLATE "C"`,
      submissionId: sql`CASE WHEN d.letter = ${letterOf('DONE')} THEN
        (SELECT min(t.id + t.place) FROM ${eachSubmission(view.model)}
         WHERE t.epoch_id = l.epoch_id AND t.node_id = d.node_id AND ${IS_WORK}) END`,
    },
    changedBlock: sql`(SELECT min(o.from_block) FROM duty_outcomes o
                       WHERE o.id = l.id AND substr(o.letters, d.place::integer, 1) = d.letter)`,
  };
}

/** The sums of the duty tallies that a query has chosen. */
export const DUTY_TOTALS = sql`sum(due)::integer AS due, sum(missed)::integer AS missed, max(changed_block) AS last_block`;

/** One figure over the outcomes (`t`) of an epoch's lists. */
function overOutcomes(epoch: Sql, view: View, figure: Sql): Sql {
  return sql`(SELECT ${figure} FROM ${DUTY_LISTS} WHERE l.epoch_id = ${epoch} AND ${isCurrentVersion(view)})`;
}

/** An epoch's counts of duties, and the last block that changed one of them. */
export function dutyCountsOf(epoch: Sql, view: View): Record<'due' | 'missed' | 'changedBlock', Sql> {
  const missed = sql`length(t.letters) - length(replace(t.letters, ${letterOf('MISSED')}, ''))`;
  const isKnown = sql`strpos(t.letters, ${letterOf('UNKNOWN')}) = 0`;
  const isUncut = sql`strpos(t.letters, ${EXCUSED_LETTER}) = 0`;
  const changedBlock = sql`CASE WHEN ${missed} = 0 AND ${isKnown} AND ${isUncut} THEN ${blockOfSql(sql`l.id`)} ELSE t.from_block END`;
  return {
    due: overOutcomes(epoch, view, sql`sum(length(replace(t.letters, ${EXCUSED_LETTER}, '')))::integer`),
    missed: overOutcomes(epoch, view, sql`CASE WHEN bool_and(${isKnown}) THEN sum(${missed})::integer END`),
    changedBlock: overOutcomes(epoch, view, sql`max(${changedBlock})`),
  };
}
