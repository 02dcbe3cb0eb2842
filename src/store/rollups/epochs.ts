// An epoch's row holds its first release, assignment, work (`batch`) and completion, each with its block, so that it
// can be read at any block. A row whose `block_number` is null has only been named by submissions so far.
import type { EntityClass } from '../../model/definition.js';
import { Epoch } from '../../model/epoch.js';
import { EpochAssignment, EpochRelease } from '../../model/facts.js';
import type { Model } from '../../model/model.js';
import type { Session } from '../../postgres/session.js';
import { identifier, join, raw, type Sql, sql } from '../../postgres/sql.js';
import { lastPositionOf } from '../../rules/position.js';
import { blockOfSql } from '../positions.js';
import { inBlocks } from '../view.js';
import { IS_WORK } from './tallies.js';
import { unequalRows } from './unequal-rows.js';

/** For an `epochs` row named `t`: whether it was assigned, or got a batch, more than once. */
export const IS_REPEATED = sql`(t.assignment_count > 1 OR t.batch_count > 1)`;

/** When an epoch with no work counts as missed; null on a network where none does. */
export function dueAt({ network }: Model, releasedAt: Sql, assignedAt: Sql): Sql {
  return sql`(coalesce(${releasedAt}, ${assignedAt}) + ${raw(network.epochs.missedAfterSeconds ?? 'NULL::integer')})`;
}

const BLOCK = blockOfSql(sql`id`);

const FIRSTS = [
  ...['released_block', 'released_day', 'released_at'],
  ...['assigned_block', 'assigned_day', 'assigned_at', 'validator_count'],
  ...['batch_block', 'batch_day', 'batch_at', 'completed_block'],
];

/** The columns that the network has added to one of an epoch's facts. */
export function ownColumns(model: Model, fact: EntityClass): Sql[] {
  return model.of(fact).storedFields.flatMap(({ isOwn, column = '' }) => (isOwn ? identifier(column) : []));
}

function firstsOf(model: Model): Sql[] {
  return [...FIRSTS.map(raw), ...ownColumns(model, Epoch)];
}

/** The first of the chosen facts for each epoch, with how many there are. */
function firstOf(table: Sql, where: Sql, columns: Sql): Sql {
  return sql`(SELECT DISTINCT ON (epoch_id) epoch_id, ${columns} FROM ${table} WHERE ${where} ORDER BY epoch_id, id)`;
}

const COUNT = sql`count(*) OVER (PARTITION BY epoch_id ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)`;
const RELEASE = sql`${BLOCK} AS released_block, day_id AS released_day, timestamp AS released_at`;
const ASSIGNMENT = sql`${BLOCK} AS assigned_block, day_id AS assigned_day, timestamp AS assigned_at,
                       validator_count, ${COUNT} AS assignments`;
const BATCH = sql`${BLOCK} AS batch_block, day_id AS batch_day, timestamp AS batch_at, ${COUNT} AS batches`;
const COMPLETION = sql`${BLOCK} AS completed_block`;

function columnsOf(model: Model): Sql {
  return sql`id, block_number, day_id, assignment_count, batch_count, ${join(firstsOf(model))}`;
}

/** The rows that the chosen facts alone would make. */
function epochsOf(model: Model, facts: Sql): Sql {
  return sql`
    SELECT epoch_id, least(released_block, assigned_block), coalesce(assigned_day, released_day),
           coalesce(assignments, 0), coalesce(batches, 0), ${join(firstsOf(model))}
    FROM ${firstOf(sql`epoch_releases`, facts, join([RELEASE, ...ownColumns(model, EpochRelease)]))} r
    FULL JOIN ${firstOf(sql`epoch_assignments`, facts, join([ASSIGNMENT, ...ownColumns(model, EpochAssignment)]))} a USING (epoch_id)
    FULL JOIN ${firstOf(sql`submissions`, sql`${facts} AND ${IS_WORK}`, BATCH)} b USING (epoch_id)
    FULL JOIN ${firstOf(sql`submissions`, sql`${facts} AND NOT ${IS_WORK}`, COMPLETION)} c USING (epoch_id)`;
}

/** The epochs whose rows are not what their facts add up to, each with its first block. */
export function wrongEpochs(session: Session): Promise<{ id: bigint; block: number }[]> {
  const columns = columnsOf(session.model);
  return session.rows(sql`
    SELECT id, min(least(block_number, batch_block, completed_block)) AS block
    FROM ${unequalRows(sql`SELECT ${columns} FROM epochs`, epochsOf(session.model, sql`true`), columns)}
    GROUP BY id ORDER BY id`);
}

/** Folds in facts that have not been folded, and gives the days whose epochs changed. */
async function fold(session: Session, facts: Sql): Promise<number[]> {
  const { model } = session;
  const days = await session.rows<{ day: number | null }>(sql`
    WITH folded AS (
      INSERT INTO epochs AS t (${columnsOf(model)}) ${epochsOf(model, facts)}
      ON CONFLICT (id) DO UPDATE SET
        block_number = least(t.block_number, excluded.block_number),
        day_id = coalesce(t.assigned_day, excluded.assigned_day, t.released_day, excluded.released_day),
        assignment_count = t.assignment_count + excluded.assignment_count,
        batch_count = t.batch_count + excluded.batch_count,
        ${join(firstsOf(model).map((column) => sql`${column} = coalesce(t.${column}, excluded.${column})`))}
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
