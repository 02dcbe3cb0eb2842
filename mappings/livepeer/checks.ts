import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { RoundsManager } from '../../abi/livepeer/rounds-manager.js';
import { valueOf } from '../../src/sdk/index.js';
import { NOBODY } from './delegate.js';
import { check, type Store } from './schema.js';

const membersOf = ({ nodes }: Store): ReturnType<Store['nodes']['all']> =>
  nodes.all().filter(({ status }) => status === 'ACTIVE');

/** A round's number may be skipped only if nobody initialised it, and then nobody has a reward factor for it. */
const rounds = check('rounds', async (store, { compare, history }) => {
  const { state, views } = store;
  // The contract counts the round of its deployment as initialised, with no event.
  if (state.round === 0) return;
  compare(
    'The last initialised round',
    BigInt(state.round),
    await views.attempt(RoundsManager, 'lastInitializedRound'),
  );

  await history.eachEpoch(async (epoch, previous, later) => {
    for (let round = (previous?.number ?? epoch.number) + 1n; round < epoch.number; round++) {
      const pools = await Promise.all(
        membersOf(store).map(({ id }) =>
          later.attempt(BondingManager, 'getTranscoderEarningsPoolForRound', id, round).then(valueOf),
        ),
      );
      const wasInitialised = pools.includes(undefined)
        ? undefined
        : pools.some((pool) => pool?.rewardFactor !== 0n);
      compare(`Whether round ${round} was initialised`, false, wasInitialised, {
        fromBlock: previous?.openedBlock,
        toBlock: epoch.openedBlock,
      });
    }
  });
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

const orchestrators = check('orchestrators', async (store, { compare }) => {
  const { views } = store;
  const checking = membersOf(store).map(
    async ({ id, totalStake, stake, lastRewardRound, rewardCut, feeShare }) => {
      const [total, own, record] = await Promise.all([
        views.attempt(BondingManager, 'transcoderTotalStake', id),
        views.attempt(BondingManager, 'pendingStake', id, 0),
        views.attempt(BondingManager, 'getTranscoder', id).then(valueOf),
      ]);
      compare(`The total stake of ${id}`, totalStake, total);
      compare(`The own stake of ${id}`, stake, own);
      if (lastRewardRound !== null)
        compare(`The last reward round of ${id}`, BigInt(lastRewardRound), record?.lastRewardRound);
      if (rewardCut !== null) compare(`The reward cut of ${id}`, BigInt(rewardCut), record?.rewardCut);
      if (feeShare !== null) compare(`The fee share of ${id}`, BigInt(feeShare), record?.feeShare);
    },
  );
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

export const checks = [rounds, pool, orchestrators, locks];
