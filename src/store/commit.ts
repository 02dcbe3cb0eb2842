import { IsNull } from 'typeorm';
import { Day } from '../model/day.js';
import type { EntityClass } from '../model/definition.js';
import { EpochAssignment, EpochRelease } from '../model/facts.js';
import type { Version } from '../model/history.js';
import { Submission } from '../model/submission.js';
import { copyRows } from './copy.js';
import { type BlockHeader, moveCursor } from './cursor.js';
import { summarizeDays } from './rollups/day-summaries.js';
import { addEpochs } from './rollups/epochs.js';
import { addTallies } from './rollups/tallies.js';
import type { Session } from './session.js';

export type VersionRow = Pick<Version, 'fromBlock' | 'toBlock'> & { readonly id: unknown };

/** What the mappings made of some consecutive blocks. */
export interface Changes {
  /** Facts and blocks, in chain order. */
  readonly appended: ReadonlyMap<EntityClass, readonly object[]>;
  /** For each thing that changed, its new versions in order. */
  readonly versions: ReadonlyMap<EntityClass, readonly (readonly VersionRow[])[]>;
  readonly days: readonly Day[];
}

async function addVersions(
  session: Session,
  entity: EntityClass,
  changed: readonly (readonly VersionRow[])[],
): Promise<void> {
  for (const [first] of changed) {
    await session.manager.update(entity, { id: first?.id, toBlock: IsNull() }, { toBlock: first?.fromBlock });
  }
  await copyRows(session, entity, changed.flat());
}

/** Writes the changes of blocks `from` to `to`, their rollups and the cursor. Call it in one transaction. */
export async function writeChanges(
  session: Session,
  changes: Changes,
  from: number,
  to: BlockHeader,
): Promise<void> {
  const { appended, versions, days } = changes;
  for (const [entity, rows] of appended) await copyRows(session, entity, rows);
  for (const [entity, changed] of versions) await addVersions(session, entity, changed);
  if (days.length > 0) await session.manager.upsert(Day, [...days], ['id']);

  if (appended.has(Submission)) await addTallies(session, from, to.number);
  const namesEpochs = [Submission, EpochRelease, EpochAssignment].some((entity) => appended.has(entity));
  const changedDays = namesEpochs ? await addEpochs(session, from, to.number) : [];
  await summarizeDays(session, [...changedDays, ...days.map(({ id }) => id)]);
  await moveCursor(session, to);
}
