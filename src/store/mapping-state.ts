import { Day } from '../model/day.js';
import { type EntityClass, storedFieldsOf } from '../model/definition.js';
import { NodePrice } from '../model/facts.js';
import { Node } from '../model/node.js';
import { Signer } from '../model/signer.js';
import { UnbondingPeriod } from '../model/unbonding-period.js';
import type { Memory } from '../rules/watchdog.js';
import type { Session } from '../postgres/session.js';
import { rowsOf } from './sources/rows.js';
import { identifier, join, type Sql, sql } from '../postgres/sql.js';
import { isVisible, type View } from './view.js';
import { readWatchdogMemory } from './watchdog-memory.js';

/** All that the mappings need in memory to go on after a block. It is small: no part grows with activity. */
export interface MappingState {
  readonly day: Day | undefined;
  readonly lastDayStarted: number;
  readonly nodes: readonly Node[];
  readonly signers: readonly Signer[];
  readonly periods: readonly UnbondingPeriod[];
  readonly prices: readonly NodePrice[];
  readonly watchdog: Memory;
}

/** An entity's rows in a view, in order of id, with the stored fields alone. */
export function readStored<Row extends object>(
  session: Session,
  entity: EntityClass<Row>,
  view: View,
  where: Sql = sql`true`,
): Promise<Row[]> {
  const properties = join(storedFieldsOf(entity).map(({ property }) => identifier(property)));
  return session.rows(sql`SELECT ${properties} FROM ${rowsOf(entity, view)} e WHERE ${where} ORDER BY id`);
}

export async function readMappingState(session: Session, view: View): Promise<MappingState> {
  const started = await session.first<{ day: number }>(sql`
    SELECT greatest(1, max(day_id)) AS day FROM day_starts WHERE ${isVisible(sql`id`, view)}`);
  return {
    day: (await readStored(session, Day, view, sql`id = ${view.day?.id ?? 0}`))[0],
    lastDayStarted: started?.day ?? 1,
    nodes: await readStored(session, Node, view),
    signers: await readStored(session, Signer, view),
    periods: await readStored(session, UnbondingPeriod, view),
    prices: await readStored(session, NodePrice, view),
    watchdog: await readWatchdogMemory(session, view),
  };
}
