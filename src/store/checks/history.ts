// What checks read of the index's past.
import { EpochRelease } from '../../model/facts.js';
import type { Session } from '../../postgres/session.js';
import { identifier, join, raw, type Sql, sql } from '../../postgres/sql.js';
import type { NodeId } from '../../rules/node-id.js';
import type { EpochRecord, Unclaimed } from '../../rules/checks.js';
import { firstPositionOf, lastPositionOf } from '../../rules/position.js';
import { blockOfSql } from '../positions.js';

const EPOCHS_IN_PAGE = 5000;

function epochsUpTo(session: Session, block: number): Sql {
  const known = (column: Sql, of = column): Sql => sql`CASE WHEN ${of} <= ${block} THEN ${column} END`;
  const own = session.model
    .of(EpochRelease)
    .storedFields.flatMap(({ isOwn, column = '', property }) =>
      isOwn ? sql`${identifier(column)} AS ${identifier(property)}` : [],
    );
  const columns = [
    sql`id AS number`,
    sql`${known(sql`released_at`, sql`released_block`)} AS "openedAt"`,
    sql`${known(sql`released_block`)} AS "openedBlock"`,
    sql`${known(sql`batch_block`)} AS "workBlock"`,
    sql`${known(sql`completed_block`)} AS "completedBlock"`,
  ];
  return sql`SELECT ${join([...columns, ...own])} FROM epochs
             WHERE least(block_number, batch_block, completed_block) <= ${block}`;
}

export function readEpoch(
  session: Session,
  block: number,
  which: bigint | 'first' | 'last',
): Promise<EpochRecord | undefined> {
  const number =
    typeof which === 'bigint'
      ? sql`${which}`
      : sql`(SELECT epoch_id FROM epoch_releases WHERE id <= ${lastPositionOf(block)}
             ORDER BY id ${raw(which === 'first' ? 'ASC' : 'DESC')} LIMIT 1)`;
  return session.first(sql`${epochsUpTo(session, block)} AND released_block <= ${block} AND id = ${number}`);
}

/** The epoch below all those that were opened from a block on. With none opened since, that is the highest. */
export function readEpochBefore(
  session: Session,
  block: number,
  since: number,
): Promise<EpochRecord | undefined> {
  return session.first(sql`${epochsUpTo(session, block)}
    AND id < coalesce((SELECT min(epoch_id) FROM epoch_releases WHERE id >= ${firstPositionOf(since)}), 'Infinity')
    ORDER BY id DESC LIMIT 1`);
}

export function readEpochsAfter(session: Session, block: number, number: bigint): Promise<EpochRecord[]> {
  return session.rows(
    sql`${epochsUpTo(session, block)} AND id > ${number} ORDER BY id LIMIT ${EPOCHS_IN_PAGE}`,
  );
}

export function readDayStarts(session: Session, block: number): Promise<{ day: number; block: number }[]> {
  return session.rows(sql`
    SELECT day_id AS day, ${blockOfSql(sql`id`)} AS block FROM day_starts WHERE id <= ${lastPositionOf(block)} ORDER BY id`);
}

export async function readNodesWith(session: Session, block: number, kind: string): Promise<Set<NodeId>> {
  const rows = await session.rows<{ id: NodeId }>(
    sql`SELECT DISTINCT node_id AS id FROM registry_changes WHERE kind = ${kind} AND id <= ${lastPositionOf(block)}`,
  );
  return new Set(rows.map(({ id }) => id));
}

/** After a late start, what a node had earned before it is unknown until the node claims. */
export async function readUnclaimed(session: Session, block: number): Promise<Map<NodeId, Unclaimed>> {
  const last = lastPositionOf(block);
  const rows = await session.rows<Unclaimed & { id: NodeId }>(sql`
    WITH claimed AS (
      SELECT node_id, max(id) AS position FROM claims
      WHERE kind = 'REWARD_CLAIM' AND id <= ${last} GROUP BY node_id)
    SELECT node_id AS id, sum(earned.amount) AS amount, count(*) AS count,
           coalesce(${blockOfSql(sql`position`)}, 0) AS "sinceBlock"
    FROM reward_lists r CROSS JOIN unnest(r.node_ids, r.operator_amounts) AS earned (node_id, amount)
    LEFT JOIN claimed USING (node_id)
    WHERE r.id <= ${last} AND r.id > coalesce(position, 0)
      AND (position >= (SELECT min(start_block) FROM days)::bigint * ${firstPositionOf(1)}
           OR (SELECT from_block = 1 FROM deployment))
    GROUP BY node_id, position HAVING bool_and(earned.amount IS NOT NULL)`);
  return new Map(rows.map(({ id, ...unclaimed }) => [id, unclaimed]));
}

/** The chain time from which activity is indexed. */
export async function readActivityStart(session: Session, block: number): Promise<number> {
  const start = await session.first<{ time: number | null }>(sql`
    SELECT CASE WHEN from_block = 1 THEN 0 ELSE (SELECT min(started_at) FROM days WHERE start_block <= ${block}) END AS time
    FROM deployment`);
  return start?.time ?? Infinity;
}
