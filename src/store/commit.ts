import { Day } from '../model/day.js';
import { type EntityClass, type EntityDefinition, tableOf } from '../model/definition.js';
import { DutyOutcome } from '../model/duty.js';
import { EpochAssignment, EpochRelease, RewardList } from '../model/facts.js';
import type { Version } from '../model/history.js';
import type { Model } from '../model/model.js';
import { Submission } from '../model/submission.js';
import type { Session } from '../postgres/session.js';
import { identifier, raw, type Sql, sql } from '../postgres/sql.js';
import { copyRows, encodeRows } from './copy.js';
import { type BlockHeader, moveCursor } from './cursor.js';
import { summarizeDays } from './rollups/day-summaries.js';
import { addDutyTallies } from './rollups/duty-tallies.js';
import { addEpochRanges } from './rollups/epoch-ranges.js';
import { addEpochs } from './rollups/epochs.js';
import { addRewardTallies } from './rollups/reward-tallies.js';
import { addTallies } from './rollups/tallies.js';
import { storedRows } from './submission-lists.js';

export type VersionRow = Pick<Version, 'fromBlock' | 'toBlock'> & { readonly id: number | string };

/** For each thing that changed, its new versions in order. */
export type NewVersions = Map<VersionRow['id'], VersionRow[]>;

/** What the handlers made of some consecutive blocks. */
export interface Changes {
  /** Facts and blocks, in chain order. */
  readonly appended: ReadonlyMap<EntityDefinition, readonly object[]>;
  readonly versions: ReadonlyMap<EntityDefinition, NewVersions>;
  readonly days: readonly Day[];
}

/** The keys of an entity's rows, as an array in SQL. */
export function keysSql({ storedFields }: EntityDefinition, ids: readonly VersionRow['id'][]): Sql {
  const type = storedFields.find(({ role }) => role === 'key')?.type.column.type ?? 'text';
  return sql`${type === 'bytea' ? ids.map((id) => `\\x${String(id).slice(2)}`) : ids}::${raw(type)}[]`;
}

async function writeVersions(
  session: Session,
  entity: EntityDefinition,
  changed: NewVersions,
): Promise<void> {
  const histories = [...changed.values()];
  await session.run(sql`
    UPDATE ${identifier(tableOf(entity))} t SET to_block = next.block
    FROM unnest(${keysSql(entity, [...changed.keys()])}, ${histories.map(([first]) => first?.fromBlock)}::integer[]) next (id, block)
    WHERE t.id = next.id AND t.to_block IS NULL`);
  await copyRows(session, entity, encodeRows(entity, histories.flat()));
}

/**
 * Changes that wait to be written together. Facts are encoded as they come: held as objects until the commit,
 * they would cost more in garbage collection than in writing.
 */
export class PendingChanges {
  readonly #appended = new Map<EntityDefinition, { entity: EntityDefinition; chunks: Buffer[] }>();
  readonly #versions = new Map<EntityDefinition, NewVersions>();
  readonly #days = new Map<number, Day>();
  /** How many rows it holds. */
  size = 0;

  constructor(private readonly model: Model) {}

  add({ appended, versions, days }: Changes): void {
    for (const [entity, rows] of appended) {
      const stored = storedRows(this.model, entity, rows);
      const chunks = (this.#appended.get(entity)?.chunks ?? []).concat(
        encodeRows(stored.entity, stored.rows),
      );
      this.#appended.set(entity, { entity: stored.entity, chunks });
      this.size += rows.length;
    }
    for (const [entity, changed] of versions) {
      const all: NewVersions = this.#versions.get(entity) ?? new Map<VersionRow['id'], VersionRow[]>();
      this.#versions.set(entity, all);
      for (const [id, rows] of changed) {
        const earlier = all.get(id) ?? [];
        const last = earlier.at(-1);
        if (last) last.toBlock = rows[0]?.fromBlock;
        all.set(id, earlier.concat(rows));
        this.size += rows.length;
      }
    }
    for (const day of days) this.#days.set(day.id, day);
  }

  /** Writes them as blocks `from` to `to`, with their rollups and the cursor. Call it in one transaction. */
  async write(session: Session, from: number, to: BlockHeader): Promise<void> {
    for (const { entity, chunks } of this.#appended.values()) await copyRows(session, entity, chunks);
    for (const [entity, changed] of this.#versions) await writeVersions(session, entity, changed);
    if (this.#days.size > 0) await session.manager.upsert(Day, [...this.#days.values()], ['id']);

    const has = (type: EntityClass): boolean =>
      this.#appended.has(session.model.of(type)) || this.#versions.has(session.model.of(type));
    if (has(Submission)) await addTallies(session, from, to.number);
    if (has(DutyOutcome)) await addDutyTallies(session, from, to.number);
    if (has(RewardList)) await addRewardTallies(session, from, to.number);
    const namesEpochs = [Submission, EpochRelease, EpochAssignment].some(has);
    if (namesEpochs || has(DutyOutcome)) await addEpochRanges(session, from, to.number);
    const changedDays = namesEpochs ? await addEpochs(session, from, to.number) : [];
    await summarizeDays(session, [...changedDays, ...this.#days.keys()]);
    await moveCursor(session, to);
  }
}
