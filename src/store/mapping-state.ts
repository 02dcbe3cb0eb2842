import { Day } from '../model/day.js';
import type { EntityDefinition } from '../model/definition.js';
import { DutyList } from '../model/duty.js';
import type { Session } from '../postgres/session.js';
import { type Sql, sql } from '../postgres/sql.js';
import type { Outcome } from '../rules/benchmark.js';
import type { NodeId } from '../rules/node-id.js';
import type { Memory } from '../rules/watchdog.js';
import type { VersionRow } from './commit.js';
import { readAlertedNodes } from './figures/alerted-nodes.js';
import { readRecentOutcomes } from './figures/benchmark.js';
import { isCurrentVersion } from './sources/history.js';
import { readStored } from './sources/rows.js';
import { isVisible, type View } from './view.js';
import { readWatchdogMemory } from './watchdog-memory.js';

/** All that handlers need in memory to go on after a block. No part of it grows with activity. */
export interface MappingState {
  readonly day: Day | undefined;
  readonly firstDayAt: number | null;
  /** The highest day that an event has started, also before the start block. */
  readonly lastDayStarted: number | null;
  /** The epoch that was opened last. */
  readonly lastEpoch: bigint | null;
  /** The highest epoch that has been ranked. */
  readonly lastRanked: bigint | null;
  /** The counter by which the contracts free stake. */
  readonly unbondingEpoch: bigint | null;
  /** The lists that have a pending duty. */
  readonly openLists: readonly DutyList[];
  /** For each versioned entity, the rows that can still change. */
  readonly versions: ReadonlyMap<EntityDefinition, readonly VersionRow[]>;
  /** For each entity that the network has asked to remember, all its rows. */
  readonly remembered: ReadonlyMap<EntityDefinition, readonly { readonly id: number }[]>;
  readonly watchdog: Memory;
  /** What the network's benchmark counts, and the nodes that were last reported to be below it. */
  readonly recentOutcomes: readonly Outcome[];
  readonly belowBenchmark: ReadonlySet<NodeId>;
}

function canFinish({ storedFields }: EntityDefinition): boolean {
  return storedFields.some(({ property }) => property === 'isFinal');
}

export function rememberedEntities({ model }: Pick<View, 'model'>): EntityDefinition[] {
  return model.ofKind('log', 'fact').filter(({ name }) => model.network.entities[name]?.remembered);
}

async function readEach<Row>(
  entities: readonly EntityDefinition[],
  read: (entity: EntityDefinition) => Promise<object[]>,
): Promise<Map<EntityDefinition, Row[]>> {
  const rows = new Map<EntityDefinition, Row[]>();
  for (const entity of entities) rows.set(entity, (await read(entity)) as Row[]);
  return rows;
}

export async function readMappingState(session: Session, view: View): Promise<MappingState> {
  const visible = isVisible(sql`id`, view);
  const last = (column: Sql, table: Sql): Sql =>
    sql`(SELECT ${column} FROM ${table} WHERE ${visible} ORDER BY id DESC LIMIT 1)`;
  const counters = await session.first<
    Pick<MappingState, 'firstDayAt' | 'lastDayStarted' | 'lastEpoch' | 'lastRanked' | 'unbondingEpoch'>
  >(sql`
    SELECT (SELECT max(day_id) FROM day_starts WHERE ${visible}) AS "lastDayStarted",
           (SELECT min(started_at) FROM days WHERE known_from_block <= ${view.block}) AS "firstDayAt",
           ${last(sql`epoch_id`, sql`epoch_releases`)} AS "lastEpoch",
           (SELECT max(epoch_id) FROM epoch_assignments WHERE ${visible}) AS "lastRanked",
           ${last(sql`epoch`, sql`epoch_ticks`)} AS "unbondingEpoch"`);
  const isOpen = sql`id IN (SELECT id FROM duty_outcomes t WHERE NOT is_final AND ${isCurrentVersion(view)})`;
  return {
    firstDayAt: null,
    lastDayStarted: null,
    lastEpoch: null,
    lastRanked: null,
    unbondingEpoch: null,
    ...counters,
    day: (await readStored(session, Day, view, sql`id = ${view.day?.id ?? -1}`))[0],
    openLists: await readStored(session, DutyList, view, isOpen),
    versions: await readEach(view.model.ofKind('version'), (entity) =>
      readStored(session, entity, view, canFinish(entity) ? sql`NOT "isFinal"` : sql`true`),
    ),
    remembered: await readEach(rememberedEntities(view), (entity) => readStored(session, entity, view)),
    watchdog: await readWatchdogMemory(session, view),
    recentOutcomes: await readRecentOutcomes(session, view),
    belowBenchmark: await readAlertedNodes(session, view, 'BELOW_BENCHMARK'),
  };
}
