import { Day } from '../../model/day.js';
import type { Session } from '../../postgres/session.js';
import { type Failure, isTouched } from '../../store/checks/results.js';
import { knownBlockUpTo, readCursor } from '../../store/cursor.js';
import { type DayName, dayNamed } from '../../store/figures/windows.js';
import { wrongSummaries } from '../../store/rollups/day-summaries.js';
import { wrongDutyTallies } from '../../store/rollups/duty-tallies.js';
import { wrongDutyTotals } from '../../store/rollups/duty-totals.js';
import { wrongEpochRanges } from '../../store/rollups/epoch-ranges.js';
import { wrongEpochs } from '../../store/rollups/epochs.js';
import { wrongRewardTallies } from '../../store/rollups/reward-tallies.js';
import { wrongTallies } from '../../store/rollups/tallies.js';
import { readStored } from '../../store/sources/rows.js';
import { headView, type View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { applyDistrust } from '../checks/reread.js';
import { type Outcome, runChecks } from '../checks/run.js';
import { type KnownBlocks, lastSharedBlock } from '../fork.js';
import type { Difference } from './difference.js';
import { replay, replayRegistry, type Span, type Subject } from './replay.js';

export interface Days {
  readonly dayStart: DayName | undefined;
  readonly dayEnd: DayName | undefined;
}

export interface Verdict {
  readonly span: Span;
  /** The index as it stood. */
  readonly head: View;
  /** In block order. */
  readonly differences: readonly Difference[];
  readonly checks: readonly Outcome[];
}

const FORK_TRIES = 20;

async function spanOf(session: Session, head: View, named: Days): Promise<Span> {
  const dayStart = named.dayStart && (await dayNamed(session, named.dayStart, 'first'));
  const dayEnd = named.dayEnd && (await dayNamed(session, named.dayEnd, 'last'));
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

/** A check says where the index is in doubt, and not which block is wrong. */
function differencesOf({ name, found, failures }: Outcome, span: Span): Difference[] {
  const inSpan = (all: readonly Failure[]): Failure[] =>
    all.filter((each) => isTouched(each, span.from, span.to));
  const shown = inSpan(found).length > 0 ? inSpan(found) : inSpan(failures);
  return shown.map(({ message }) => ({ block: null, message: `${message} (check "${name}")` }));
}

async function compareRollups(session: Session): Promise<Difference[]> {
  const head = await headView(session);
  const days = await wrongTallies(session, head);
  return [
    ...days.map(({ id, block }) => ({
      block,
      message: `The counts of day ${id} are not the sum of its submissions`,
    })),
    ...(await wrongDutyTallies(session)).map(({ id, block }) => ({
      block,
      message: `The counts of day ${id} are not the sum of its duties`,
    })),
    ...(await wrongDutyTotals(session)).map(({ id, block }) => ({
      block,
      message: `The total of node ${id}'s duties is not the sum of its days`,
    })),
    ...(await wrongRewardTallies(session, head)).map(({ id, block }) => ({
      block,
      message: `The rewards of day ${id} are not the sum of their logs`,
    })),
    ...(await wrongEpochRanges(session, head)).map(({ id, block }) => ({
      block,
      message: `The range of epochs of day ${id} is not that of its logs`,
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
  const { database } = given;
  const { head, span } = await database.read(async (session) => {
    const view = await headView(session);
    return {
      head: view,
      span: await spanOf(session, view, days),
    };
  });
  const subject = { ...given, head };
  const shared = await lastBlockOnChain(subject);
  const to = Math.min(span.to, shared);
  const isWhole = span.from === 1 && span.to === head.block;
  await applyDistrust(database, given.source.chain);
  const checks = shared === head.block ? await runChecks(subject, 'all') : [];
  const found = [
    ...(shared < head.block
      ? [{ block: shared + 1, message: `The blocks after ${shared} are not on the endpoint's chain` }]
      : []),
    ...(span.from <= to ? await replay(subject, { from: span.from, to }) : []),
    ...(isWhole ? [] : await replayRegistry(subject, shared)),
    ...(await database.read(compareRollups)),
    ...checks.flatMap((outcome) => differencesOf(outcome, span)),
  ];
  if (found.length > 0 && (await database.read(readCursor)).rewindCount !== head.rewindCount) {
    throw new UserError('The index was rolled back while it was being verified: run the command again.');
  }
  const differences = [...new Map(found.map((difference) => [difference.message, difference])).values()];
  differences.sort((a, b) => (a.block ?? head.block + 1) - (b.block ?? head.block + 1));
  return { span, head, differences, checks };
}
