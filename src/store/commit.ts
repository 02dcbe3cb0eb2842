import { IsNull } from 'typeorm';
import { Day } from '../model/day.js';
import type { EntityClass } from '../model/definition.js';
import { EpochAssignment, EpochRelease } from '../model/facts.js';
import type { Version } from '../model/history.js';
import { Submission } from '../model/submission.js';
import { copyRows, encodeRows } from './copy.js';
import { type BlockHeader, moveCursor } from './cursor.js';
import { summarizeDays } from './rollups/day-summaries.js';
import { addEpochs } from './rollups/epochs.js';
import { addTallies } from './rollups/tallies.js';
import type { Session } from '../postgres/session.js';

export type VersionRow = Pick<Version, 'fromBlock' | 'toBlock'> & { readonly id: unknown };

/** What the mappings made of some consecutive blocks. */
export interface Changes {
  /** Facts and blocks, in chain order. */
  readonly appended: ReadonlyMap<EntityClass, readonly object[]>;
  /** For each thing that changed, its new versions in order. */
  readonly versions: ReadonlyMap<EntityClass, readonly (readonly VersionRow[])[]>;
  readonly days: readonly Day[];
}

/**
 * Changes that wait to be written together. Rows are encoded as they come: held as objects until the commit,
 * they would cost more in garbage collection than in writing.
 */
export class PendingChanges {
  readonly #appended = new Map<EntityClass, Buffer[]>();
  readonly #versions: { entity: EntityClass; rows: readonly VersionRow[] }[] = [];
  readonly #days = new Map<number, Day>();

  add({ appended, versions, days }: Changes): void {
    for (const [entity, rows] of appended) {
      this.#appended.set(entity, (this.#appended.get(entity) ?? []).concat(encodeRows(entity, rows)));
    }
    for (const [entity, changed] of versions)
      for (const rows of changed) this.#versions.push({ entity, rows });
    for (const day of days) this.#days.set(day.id, day);
  }

  /** Writes them as blocks `from` to `to`, with their rollups and the cursor. Call it in one transaction. */
  async write(session: Session, from: number, to: BlockHeader): Promise<void> {
    for (const [entity, chunks] of this.#appended) await copyRows(session, entity, chunks);
    for (const { entity, rows } of this.#versions) {
      const [first] = rows;
      await session.manager.update(
        entity,
        { id: first?.id, toBlock: IsNull() },
        { toBlock: first?.fromBlock },
      );
      await copyRows(session, entity, encodeRows(entity, rows));
    }
    if (this.#days.size > 0) await session.manager.upsert(Day, [...this.#days.values()], ['id']);

    if (this.#appended.has(Submission)) await addTallies(session, from, to.number);
    const namesEpochs = [Submission, EpochRelease, EpochAssignment].some((entity) =>
      this.#appended.has(entity),
    );
    const changedDays = namesEpochs ? await addEpochs(session, from, to.number) : [];
    await summarizeDays(session, [...changedDays, ...this.#days.keys()]);
    await moveCursor(session, to);
  }
}
