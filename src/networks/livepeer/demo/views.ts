import { MaxUint256, ZeroAddress } from 'ethers';
import { BondingManager } from '../../../../abi/livepeer/bonding-manager.js';
import { RoundsManager } from '../../../../abi/livepeer/rounds-manager.js';
import { type Views, viewsOf } from '../../../simulator/views.js';
import { ADDRESSES } from './deployment.js';
import { pendingStake } from './earnings.js';
import { type Account, isInPool, ROUND_LENGTH, type State, UNBONDING_PERIOD } from './state.js';

const accountOf = (state: State, address: unknown): Account => state.account(String(address).toLowerCase());

export const VIEWS: Views<State> = new Map([
  ...viewsOf<State, typeof RoundsManager>(RoundsManager, ADDRESSES.roundsManager, {
    blockNum: ({ l1Block }) => [l1Block],
    currentRound: ({ round }) => [round],
    currentRoundStartBlock: ({ round }) => [round * ROUND_LENGTH],
    roundLength: () => [ROUND_LENGTH],
    lastInitializedRound: ({ lastInitialized }) => [lastInitialized?.round ?? 0],
  }),
  ...viewsOf<State, typeof BondingManager>(BondingManager, ADDRESSES.bondingManager, {
    unbondingPeriod: () => [UNBONDING_PERIOD],
    currentRoundTotalActiveStake: ({ lastInitialized }) => [lastInitialized?.totalActiveStake ?? 0],
    getFirstTranscoderInPool: ({ pool }) => [pool[0]?.address ?? ZeroAddress],
    getNextTranscoderInPool({ pool }, [member]) {
      const index = pool.findIndex(({ address }) => address === String(member).toLowerCase());
      return [(index < 0 ? undefined : pool[index + 1]?.address) ?? ZeroAddress];
    },
    transcoderTotalStake: (state, [address]) => [accountOf(state, address).totalStake],
    pendingStake: (state, [address]) => [pendingStake(state, accountOf(state, address))],
    // The three words that the simulation does not keep are zero.
    getTranscoder(state, [address]) {
      const account = accountOf(state, address);
      const { lastRewardRound, rewardCut, feeShare, activationRound, cumulativeRewards, cumulativeFees } =
        account;
      const deactivationRound = isInPool(account) ? MaxUint256 : account.deactivationRound;
      return [
        lastRewardRound,
        rewardCut,
        feeShare,
        0,
        activationRound,
        deactivationRound,
        0,
        cumulativeRewards,
        cumulativeFees,
        0,
      ];
    },
    getDelegatorUnbondingLock({ locks }, [owner, id]) {
      const lock = locks.get(`${String(owner).toLowerCase()} ${String(id)}`);
      return lock?.fate === 'open' ? [lock.amount, lock.withdrawRound] : [0, 0];
    },
  }),
]);
