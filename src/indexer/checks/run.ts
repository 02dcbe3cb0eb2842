import { BlockGone } from '../../chain/state-requests.js';
import type { Check } from '../../sdk/checks.js';
import { blockBefore, type Blocks } from '../../store/checks/blocks.js';
import { type CheckResult, type Failure, readCheckResults } from '../../store/checks/results.js';
import type { Subject } from '../verify/replay.js';
import { type Attempt, attempt, standAt, type Standpoint } from './attempt.js';
import { YOUNG_EPOCH_SECONDS } from './history.js';
import { bisect, hasStart, joinFailures, type Located, Locator } from './locate.js';

/** A check's new standing, with what a repair needs. */
export interface Outcome extends CheckResult {
  /** Everything that differed this time. */
  readonly found: readonly Failure[];
  /** Where logs may have been lost. */
  readonly causes: readonly Blocks[];
  /** Whether the state of the indexed block was gone, so that a run nearer the head would say more. */
  readonly isPruned: boolean;
}

/** How much to look at again: only what is new, also the places that failed, or everything. */
export type Scope = 'new' | 'failed' | 'all';

/** The block from which to visit epochs. A failure that reaches past it is found again whole. */
function sinceOf(last: CheckResult | undefined, scope: Scope): number {
  if (!last || scope === 'all') return 0;
  const again = last.failures.filter(
    ({ toBlock }) => scope === 'failed' || (toBlock ?? Infinity) >= last.epochsBlock,
  );
  return Math.min(last.epochsBlock, ...again.map(({ fromBlock }) => fromBlock - 1));
}

async function locate(
  { subject }: Standpoint,
  check: Check,
  { findings, isIncremental }: Attempt,
  last: CheckResult | undefined,
  scope: Scope,
): Promise<Located[]> {
  const { head, source, database } = subject;
  const passed = Math.min(Math.max(last?.passedBlock ?? 0, source.deployment.firstBlock), head.block - 1);
  const known = scope === 'new' ? last?.failures.find(({ toBlock }) => toBlock === null) : undefined;
  const isSought = !findings.every(hasStart) && !isIncremental && !known;
  const unplaced = isSought
    ? await bisect(subject, check, passed)
    : { from: Math.min(known?.fromBlock ?? passed + 1, head.block), to: head.block };
  return database.read(async (session) => {
    const locator = new Locator(session, check, head.block, unplaced);
    const located: Located[] = [];
    for (const finding of findings) located.push(await locator.locate(finding));
    return located;
  });
}

/**
 * A start from the views undoes the logs that it is given, and they are then applied again. A lost one is missing
 * both times, so the state at the head comes out right. Only the state at the start shows it, if the endpoint has that.
 */
async function faultsOfStart({ subject }: Standpoint, check: Check): Promise<Located[]> {
  const { chain, deployment } = subject.source;
  const start = await standAt(subject, await chain.requireHeader(deployment.firstBlock));
  const cause = { from: deployment.firstBlock, to: subject.head.block };
  const { findings } = await attempt(check, start);
  return findings.map(({ message }) => ({
    message: `At the first block: ${message}`,
    fromBlock: cause.from,
    toBlock: null,
    cause,
  }));
}

async function runCheck(
  standpoint: Standpoint,
  check: Check,
  last: CheckResult | undefined,
  scope: Scope,
): Promise<Outcome> {
  const { subject, at } = standpoint;
  const { startsFromViews, firstBlock: beginning } = subject.source.deployment;
  const since = sinceOf(last, scope);
  const tried = await attempt(check, standpoint, since);
  const { skipped, isPruned, isIncremental, againFrom } = tried;
  const firstBlock = last && last.firstBlock > 0 ? last.firstBlock : at.number;
  let located = await locate(standpoint, check, tried, last, scope);

  if (startsFromViews && check.canRepair !== false) {
    const isStartInDoubt = scope === 'all' || (last?.passedBlock ?? 0) < firstBlock;
    if (located.length === 0 && isStartInDoubt && !isIncremental)
      located = await faultsOfStart(standpoint, check);
    // A log that was lost before the first run has also spoilt the start, and so every block.
    located = located.map((each) =>
      each.fromBlock <= firstBlock ? { ...each, fromBlock: beginning, toBlock: null } : each,
    );
  }

  // What was not looked at again still stands.
  const standing = (last?.failures ?? []).filter(
    ({ toBlock }) => skipped !== null || (isIncremental && (toBlock ?? Infinity) < since),
  );
  const failures = joinFailures([...located, ...standing]);
  const hasPassed = failures.length === 0 && !isPruned;
  const young = (): Promise<number> =>
    subject.database.read((session) => blockBefore(session, at.timestamp - YOUNG_EPOCH_SECONDS));
  return {
    name: check.name,
    firstBlock,
    lastBlock: at.number,
    passedBlock: hasPassed ? at.number : (last?.passedBlock ?? 0),
    epochsBlock: isIncremental ? Math.min(await young(), againFrom) : 0,
    skipped,
    failures,
    found: located,
    causes: check.canRepair === false ? [] : located.map(({ cause }) => cause),
    isPruned,
  };
}

/** Runs the network's checks at the indexed block. It changes nothing. */
export async function runChecks(subject: Subject, scope: Scope): Promise<Outcome[]> {
  const { database, source, head } = subject;
  const { checks = [] } = source.network;
  if (checks.length === 0 || head.hash === null) return [];
  const stored = await database.read(readCheckResults);
  const standpoint = await standAt(subject, { number: head.block, hash: head.hash, timestamp: head.now });
  const runs = checks.map((check) =>
    runCheck(
      standpoint,
      check,
      stored.find(({ name }) => name === check.name),
      scope,
    ),
  );
  await Promise.allSettled(runs);
  const outcomes = await Promise.all(runs);
  // Views of other blocks were asked for by number, so they count only if the chain has kept its branch.
  const hasFailed = outcomes.some(({ found }) => found.length > 0);
  if (hasFailed && (await source.chain.requireHeader(head.block)).hash !== head.hash) throw new BlockGone();
  return outcomes;
}
