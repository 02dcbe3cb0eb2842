import { Day } from '../../model/day.js';
import { knownBlockUpTo, readCursor } from '../../store/cursor.js';
import { readMappingState, readStored } from '../../store/mapping-state.js';
import { wrongSummaries } from '../../store/rollups/day-summaries.js';
import { wrongEpochs } from '../../store/rollups/epochs.js';
import { wrongTallies } from '../../store/rollups/tallies.js';
import type { Session } from '../../postgres/session.js';
import { headView, type View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { type KnownBlocks, lastSharedBlock } from '../fork.js';
import type { Difference } from './difference.js';
import { compareViews } from './registry-views.js';
import { replay, replayRegistry, type Span, type Subject } from './replay.js';

export interface Days {
  readonly dayStart: number | undefined;
  readonly dayEnd: number | undefined;
}

export interface Verdict {
  readonly span: Span;
  /** The block that the index stood at. */
  readonly indexedBlock: number;
  /** In block order. */
  readonly differences: readonly Difference[];
  /** False where the endpoint no longer has the state of that block. */
  readonly hasCheckedViews: boolean;
}

const FORK_TRIES = 20;

async function spanOf(session: Session, head: View, { dayStart, dayEnd }: Days): Promise<Span> {
  if (head.hash === null)
    throw new UserError('Nothing is indexed here yet: run `loomdex index --once` first.');
  if (dayStart === undefined && dayEnd === undefined) return { from: 1, to: head.block };
  const days = await readStored(session, Day, head);
  const chosen = days.filter(({ id }) => id >= (dayStart ?? 0) && id <= (dayEnd ?? Infinity));
  const [first, last] = [chosen[0], chosen.at(-1)];
  if (first && last && (dayEnd ?? 0) <= (head.day?.id ?? 0))
    return { from: first.startBlock, to: last.endBlock ?? head.block };
  const held = head.day ? `days ${days[0]?.id ?? 0} to ${head.day.id}` : 'no day yet';
  throw new UserError(
    `The index holds ${held}: choose --day-start and --day-end among them, the first not after the last.`,
  );
}

/** The last block that the index shares with the chain, whatever was thought final. */
async function lastBlockOnChain({ database, source: { chain }, head }: Subject): Promise<number> {
  const known: KnownBlocks = (upTo) => database.read((session) => knownBlockUpTo(session, upTo));
  for (let tries = 0; tries < FORK_TRIES; tries++) {
    const top = Math.min(head.block, (await chain.head()).number);
    const genesis = await chain.header(0);
    const shared = genesis && (await lastSharedBlock(chain, known, genesis, top));
    if (shared && (shared.number === head.block || shared.number < ((await known(top))?.number ?? 0)))
      return shared.number;
  }
  throw new UserError(
    `The endpoint has not reached block ${head.block}, where the index stands: wait for it to catch up.`,
  );
}

async function compareRollups(session: Session): Promise<Difference[]> {
  const days = await wrongTallies(session, await headView(session));
  return [
    ...days.map(({ id, block }) => ({
      block,
      message: `The counts of day ${id} are not the sum of its submissions`,
    })),
    ...(await wrongEpochs(session)).map(({ id, block }) => ({
      block,
      message: `Epoch ${id} is not the sum of its logs`,
    })),
    ...(await wrongSummaries(session)).map(({ id, block }) => ({
      block,
      message: `The summary of day ${id} is not the sum of its epochs`,
    })),
  ];
}

/** Holds the database against the chain. It changes nothing, and indexing may go on meanwhile. */
export async function verify(given: Omit<Subject, 'head'>, days: Days): Promise<Verdict> {
  const { database, source } = given;
  const { head, span, state } = await database.read(async (session) => {
    const view = await headView(session);
    return {
      head: view,
      span: await spanOf(session, view, days),
      state: await readMappingState(session, view),
    };
  });
  const subject = { ...given, head };
  const shared = await lastBlockOnChain(subject);
  const to = Math.min(span.to, shared);
  const isWhole = span.from === 1 && span.to === head.block;
  const ofViews = shared === head.block ? await compareViews(source.registry, state, head.block) : [];
  const found = [
    ...(shared < head.block
      ? [{ block: shared + 1, message: `The blocks after ${shared} are not on the endpoint's chain` }]
      : []),
    ...(span.from <= to ? await replay(subject, { from: span.from, to }) : []),
    ...(isWhole ? [] : await replayRegistry(subject, shared)),
    ...(await database.read(compareRollups)),
    ...(ofViews ?? []),
  ];
  if (found.length > 0 && (await database.read(readCursor)).rewindCount !== head.rewindCount) {
    throw new UserError('The index was rolled back while it was being verified: run the command again.');
  }
  const differences = [...new Map(found.map((difference) => [difference.message, difference])).values()];
  differences.sort((a, b) => (a.block ?? head.block + 1) - (b.block ?? head.block + 1));
  return { span, indexedBlock: head.block, differences, hasCheckedViews: ofViews !== undefined };
}
