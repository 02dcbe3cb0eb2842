// Which rows a subscriber has yet to get. They come from the tables, never from a notice, so none can be missed.
import { Day } from '../../model/day.js';
import type { EntityDefinition } from '../../model/definition.js';
import { sql } from '../../postgres/sql.js';
import { lastPositionOf } from '../../rules/position.js';
import { freshnessOf } from '../../store/status.js';
import type { View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import type { Where } from '../query/parse-filter.js';
import type { RequestContext } from '../request/context.js';

/** What a subscription field asks for. Its entity's ids must rise along the chain. */
export interface Feed {
  readonly entity: EntityDefinition;
  readonly where: Where;
  /** The last id that the client has seen; with none, it wants only what is new. */
  readonly after: string | undefined;
  readonly finalized: boolean;
  /** The block at which a row's event is answered, where that is not the newest. */
  readonly blockOf?: ((context: RequestContext, id: number) => Promise<number>) | undefined;
}

/** How far a subscriber has come. */
export interface Progress {
  /** Every row up to this id has been sent or passed over. */
  readonly after: number;
  /** The rows up to this block are history, to be passed over as the index reaches them. */
  readonly historyUntil?: number;
  /** The rollbacks that it has allowed for. Unset until the index has reached `after`: none concerns it before. */
  readonly rewindCount?: number;
}

export function progressAfter(id: string): Progress {
  if (/^\d{0,16}$/.test(id)) return { after: Math.min(Number(id), Number.MAX_SAFE_INTEGER) };
  throw new UserError(
    '`afterId` must be an id that this subscription has sent, or "" to start from the first.',
  );
}

/** The highest id that a row of this view can have. */
export function lastIdOf(entity: EntityDefinition, view: View): number {
  return entity.type === Day ? (view.day?.id ?? 0) : lastPositionOf(view.block);
}

/**
 * Where a subscriber starts that wants only what is new: after what is indexed or, while an indexer is catching up,
 * after the head that it is making for.
 */
export async function startingProgress(
  context: RequestContext,
  { finalized }: Pick<Feed, 'finalized'>,
  isIndexing: () => Promise<boolean>,
): Promise<Progress> {
  const head = await context.head();
  const { state, chainHead } = freshnessOf(head, await context.status());
  if (state === 'catching-up' && (await isIndexing())) return { after: 0, historyUntil: chainHead };
  return { after: 0, historyUntil: finalized ? (head.finalizedBlock ?? head.block) : head.block };
}

/** Moves past the history that the view has come to, and back over what has been rolled back. */
export async function adjust(
  context: RequestContext,
  { entity, finalized }: Pick<Feed, 'entity' | 'finalized'>,
  view: View,
  progress: Progress,
): Promise<Progress> {
  const lastIdAt = async (block: number): Promise<number> =>
    lastIdOf(entity, await context.viewAt(Math.min(block, view.block)));
  let { after, historyUntil } = progress;
  const { rewindCount } = progress;
  if (rewindCount !== undefined && rewindCount !== view.rewindCount && !finalized) {
    const fork = await context.read((session) =>
      session.first<{ block: number | null }>(
        sql`SELECT min(to_block) AS block FROM rewinds WHERE id > ${rewindCount}`,
      ),
    );
    after = Math.min(after, await lastIdAt(fork?.block ?? view.block));
  }
  if (historyUntil !== undefined) {
    after = Math.max(after, await lastIdAt(historyUntil));
    if (view.block >= historyUntil) historyUntil = undefined;
  }
  return { after, historyUntil, rewindCount: after <= lastIdOf(entity, view) ? view.rewindCount : undefined };
}
