import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { RoundsManager } from '../../abi/livepeer/rounds-manager.js';
import { type EpochRecord, type History, valueOf, type Views } from '../../src/sdk/index.js';
import { NEVER, NEW_DELEGATE, NOBODY } from './delegate.js';
import { check, type Store } from './schema.js';

const membersOf = ({ nodes }: Store): ReturnType<Store['nodes']['all']> =>
  nodes.all().filter(({ status }) => status === 'ACTIVE');

const FROM_START = { fromBlock: 1 };

/** The contract's record of one orchestrator's round, which it keeps for ever. */
async function readPoolOf(
  views: Views,
  id: string,
  round: bigint | number,
): Promise<{ totalStake: bigint; rewardFactor: bigint } | undefined> {
  return valueOf(await views.attempt(BondingManager, 'getTranscoderEarningsPoolForRound', id, round));
}

/** Nobody has a reward factor for a round that was never initialised. */
async function wasInitialised(store: Store, views: Views, round: bigint): Promise<boolean | undefined> {
  const pools = await Promise.all(membersOf(store).map(({ id }) => readPoolOf(views, id, round)));
  return pools.includes(undefined) ? undefined : pools.some((pool) => pool?.rewardFactor !== 0n);
}

type Round = Pick<EpochRecord, 'number' | 'openedBlock'>;

/** The rounds up to the first indexed one. A late start reads them too, and begins in one. */
async function earlyRounds(
  { state }: Store,
  history: Pick<History, 'dayStarts'>,
  first: Round | undefined,
): Promise<Round[]> {
  const starts = await history.dayStarts();
  return [...(state.startRound > 0 ? [{ day: state.startRound, block: 1 }] : []), ...starts]
    .map(({ day, block }) => ({ number: BigInt(day), openedBlock: block }))
    .filter(({ number }) => number <= (first?.number ?? number));
}

/** A lost history ends just before the first round that was read, and a few of those may be idle. */
const ROUNDS_BEFORE_FIRST = 3n;

/** The index may lack a round only if nobody initialised it. */
const rounds = check('rounds', async (store, { compare, history }) => {
  const { state, views } = store;
  async function expectNoneBetween(before: Round | undefined, after: Round, at: Views): Promise<void> {
    const lowest = before ? before.number + 1n : after.number - ROUNDS_BEFORE_FIRST;
    for (let round = after.number - 1n; round >= lowest && round > 0n; round--) {
      const isLost = await wasInitialised(store, at, round);
      const place = { fromBlock: before?.openedBlock ?? 1, toBlock: after.openedBlock };
      compare(`Whether round ${round} was initialised`, false, isLost, place);
      if (isLost) return;
    }
  }

  const last = await views.read(RoundsManager, 'lastInitializedRound');
  // The contract counts the round of its deployment as initialised, with no event.
  if (state.round === 0) return expectNoneBetween(undefined, { number: last + 1n, openedBlock: null }, views);
  compare('The last initialised round', BigInt(state.round), last);

  const early = await earlyRounds(store, history, await history.epoch('first'));
  await Promise.all([
    ...early.map(async (round, place) => {
      // From the beginning, the stakes show a lost history. A late start that found no round to begin in has lost one.
      if (place > 0 || (state.isLateStart && state.startRound === 0))
        await expectNoneBetween(early[place - 1], round, views);
    }),
    history.eachEpoch((epoch, previous, later) => previous && expectNoneBetween(previous, epoch, later)),
  ]);
});

/**
 * A late start works out each stake backwards from the head, so a lost log leaves it right there and wrong before that
 * log. The contract keeps for ever the stake on which each reward was paid, so this needs no archive node.
 */
const earlyStakes = check('early stakes', async ({ entities, views }, { compare }) => {
  const checking = [...entities.FirstReward.all()].map(async ({ id, round, stake }) => {
    const pool = await readPoolOf(views, id, round);
    compare(`The total stake of ${id} in round ${round}`, stake, pool?.totalStake, FROM_START);
  });
  await Promise.all(checking);
});

/** The pool is a linked list. Asking for every link at once spares a hundred calls in a row. */
const pool = check('pool', async (store, { compare }) => {
  const { views } = store;
  const members = membersOf(store).map(({ id }) => id);
  const links = await Promise.all([
    views.attempt(BondingManager, 'getFirstTranscoderInPool'),
    ...members.map((id) => views.attempt(BondingManager, 'getNextTranscoderInPool', id)),
  ]);
  const linked = links.map(valueOf);
  const reported = linked.includes(undefined)
    ? undefined
    : linked
        .filter((id) => id !== NOBODY)
        .sort()
        .join(', ');
  compare('The pool', members.join(', '), reported);
});

/** One that has left the pool is checked too, since its past rounds are in the index. */
const orchestrators = check('orchestrators', async ({ nodes, entities, views }, { compare }) => {
  const checking = nodes.all().map(async ({ id, status, stake }) => {
    const { totalStake, lastRewardRound, rewardCut, feeShare, factor, rewardCaller } =
      entities.Delegate.get(id) ?? NEW_DELEGATE;
    const [total, record, caller, own, lastPool] = await Promise.all([
      views.attempt(BondingManager, 'transcoderTotalStake', id),
      views.attempt(BondingManager, 'getTranscoder', id).then(valueOf),
      views.attempt(BondingManager, 'transcoderToRewardCaller', id),
      // One that has resigned may have bonded to another since.
      status === 'ACTIVE' && views.attempt(BondingManager, 'pendingStake', id, 0),
      lastRewardRound === null ? undefined : readPoolOf(views, id, lastRewardRound),
    ]);
    compare(`The total stake of ${id}`, totalStake, total);
    if (own) compare(`The own stake of ${id}`, stake, own);
    if (lastRewardRound !== null) {
      compare(`The last reward round of ${id}`, BigInt(lastRewardRound), record?.lastRewardRound);
      // It is the product of all its rewards, so it keeps the trace of a cut that has since been changed again.
      compare(`The reward factor of ${id}`, factor, lastPool?.rewardFactor);
    }
    if (rewardCut !== null) compare(`The reward cut of ${id}`, BigInt(rewardCut), record?.rewardCut);
    if (feeShare !== null) compare(`The fee share of ${id}`, BigInt(feeShare), record?.feeShare);
    // A contract from before there were reward callers has none to compare.
    if (rewardCaller !== null && caller.kind !== 'none')
      compare(`The reward caller of ${id}`, rewardCaller, caller);
  });
  await Promise.all(checking);
});

/** A late start takes a change of seat whose log it lacks to be older than the start, and so gives wrong duties. */
const seats = check('seats', async ({ nodes, state, views }, { compare }) => {
  if (!state.isLateStart) return;
  const checking = nodes.all().map(async ({ id, seatRound }) => {
    const record = valueOf(await views.attempt(BondingManager, 'getTranscoder', id));
    const known = seatRound ?? state.startRound;
    // A change takes effect in the round after its own.
    const isSince = (round: bigint): boolean => round > known + 1 && round !== NEVER;
    const hasChanged = record && (isSince(record.activationRound) || isSince(record.deactivationRound));
    compare(`Whether ${id} took or lost a seat after round ${known}`, false, hasChanged, FROM_START);
  });
  await Promise.all(checking);
});

/** Thousands of locks are never withdrawn, so only the newest are asked about. */
const CHECKED_LOCKS = 200;

const locks = check('locks', async ({ unbondings, views }, { compare }) => {
  const checking = unbondings
    .open()
    .slice(-CHECKED_LOCKS)
    .map(async ({ holder, lockId, amount }) => {
      const lock = valueOf(await views.attempt(BondingManager, 'getDelegatorUnbondingLock', holder, lockId));
      compare(`The amount of lock ${lockId} of ${holder}`, amount, lock?.amount);
    });
  await Promise.all(checking);
});

export const checks = [rounds, earlyStakes, pool, seats, orchestrators, locks];
