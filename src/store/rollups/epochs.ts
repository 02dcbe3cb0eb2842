// An epoch's row holds its first release, assignment, batch and completion, each with its block, so that it
// can be read at any block. A row whose `block_number` is null has only been named by submissions so far.
import { MISSED_AFTER_SECONDS } from '../../rules/epoch.js';
import { lastPositionOf } from '../../rules/position.js';
import { blockOfSql } from '../positions.js';
import type { Session } from '../../postgres/session.js';
import { join, raw, type Sql, sql } from '../../postgres/sql.js';
import { inBlocks } from '../view.js';
import { unequalRows } from './unequal-rows.js';

/** For an `epochs` row named `t`: whether it was assigned, or got a batch, more than once. */
export const IS_REPEATED = sql`(t.assignment_count > 1 OR t.batch_count > 1)`;

/** When an epoch with no batch counts as missed. */
export function dueAt(releasedAt: Sql, assignedAt: Sql): Sql {
  return sql`(coalesce(${releasedAt}, ${assignedAt}) + ${raw(MISSED_AFTER_SECONDS)})`;
}

const BLOCK = blockOfSql(sql`id`);

const FIRSTS = [
  ...['released_block', 'released_day', 'released_at', 'source_begin', 'source_end'],
  ...['assigned_block', 'assigned_day', 'assigned_at', 'seed', 'validator_count'],
  ...['batch_block', 'batch_day', 'batch_at', 'completed_block'],
].map(raw);

/** The first of the chosen facts for each epoch, with how many there are. */
function firstOf(table: Sql, where: Sql, columns: Sql): Sql {
  return sql`(SELECT DISTINCT ON (epoch_id) epoch_id, ${columns} FROM ${table} WHERE ${where} ORDER BY epoch_id, id)`;
}

const COUNT = sql`count(*) OVER (PARTITION BY epoch_id ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)`;
const RELEASE = sql`${BLOCK} AS released_block, day_id AS released_day, timestamp AS released_at, source_begin, source_end`;
const ASSIGNMENT = sql`${BLOCK} AS assigned_block, day_id AS assigned_day, timestamp AS assigned_at,
                       seed, validator_count, ${COUNT} AS assignments`;
const BATCH = sql`${BLOCK} AS batch_block, day_id AS batch_day, timestamp AS batch_at, ${COUNT} AS batches`;
const COMPLETION = sql`${BLOCK} AS completed_block`;

const COLUMNS = sql`id, block_number, day_id, assignment_count, batch_count, ${join(FIRSTS)}`;

/** The rows that the chosen facts alone would make. */
function epochsOf(facts: Sql): Sql {
  return sql`
    SELECT epoch_id, least(released_block, assigned_block), coalesce(assigned_day, released_day),
           coalesce(assignments, 0), coalesce(batches, 0), ${join(FIRSTS)}
    FROM ${firstOf(sql`epoch_releases`, facts, RELEASE)} r
    FULL JOIN ${firstOf(sql`epoch_assignments`, facts, ASSIGNMENT)} a USING (epoch_id)
    FULL JOIN ${firstOf(sql`submissions`, sql`${facts} AND kind = 'BATCH'`, BATCH)} b USING (epoch_id)
    FULL JOIN ${firstOf(sql`submissions`, sql`${facts} AND kind = 'COMPLETION'`, COMPLETION)} c USING (epoch_id)`;
}

/** The epochs whose rows are not what their facts add up to, each with its first block. */
export function wrongEpochs(session: Session): Promise<{ id: bigint; block: number }[]> {
  return session.rows(sql`
    SELECT id, min(least(block_number, batch_block, completed_block)) AS block
    FROM ${unequalRows(sql`SELECT ${COLUMNS} FROM epochs`, epochsOf(sql`true`), COLUMNS)}
    GROUP BY id ORDER BY id`);
}

/** Folds in facts that have not been folded, and gives the days whose epochs changed. */
async function fold(session: Session, facts: Sql): Promise<number[]> {
  const days = await session.rows<{ day: number | null }>(sql`
    WITH folded AS (
      INSERT INTO epochs AS t (${COLUMNS}) ${epochsOf(facts)}
      ON CONFLICT (id) DO UPDATE SET
        block_number = least(t.block_number, excluded.block_number),
        day_id = coalesce(t.assigned_day, excluded.assigned_day, t.released_day, excluded.released_day),
        assignment_count = t.assignment_count + excluded.assignment_count,
        batch_count = t.batch_count + excluded.batch_count,
        ${join(FIRSTS.map((column) => sql`${column} = coalesce(t.${column}, excluded.${column})`))}
      RETURNING released_day, assigned_day)
    SELECT DISTINCT unnest(ARRAY[released_day, assigned_day]) AS day
    FROM (SELECT DISTINCT released_day, assigned_day FROM folded) pairs`);
  return days.flatMap(({ day }) => day ?? []);
}

/** Folds in the facts of new blocks, and gives the days whose epochs changed. */
export function addEpochs(session: Session, from: number, to: number): Promise<number[]> {
  return fold(session, inBlocks(sql`id`, from, to));
}

/**
 * Works out again every epoch that a fact after `block` names, and gives the days whose epochs changed.
 * Call it while those facts are still there.
 */
export async function rewindEpochs(session: Session, block: number): Promise<number[]> {
  const last = lastPositionOf(block);
  const named = sql`
    SELECT epoch_id FROM epoch_releases WHERE id > ${last}
    UNION SELECT epoch_id FROM epoch_assignments WHERE id > ${last}
    UNION SELECT epoch_id FROM submissions WHERE id > ${last}`;
  await session.run(sql`DELETE FROM epochs WHERE id IN (${named})`);
  return fold(session, sql`id <= ${last} AND epoch_id IN (${named})`);
}
