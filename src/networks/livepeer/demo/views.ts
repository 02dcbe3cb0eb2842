import { MaxUint256, ZeroAddress } from 'ethers/constants';
import { BondingManager } from '../../../../abi/livepeer/bonding-manager.js';
import { RoundsManager } from '../../../../abi/livepeer/rounds-manager.js';
import { type Views, viewsOf } from '../../../simulator/views.js';
import { ADDRESSES } from './deployment.js';
import { factorOf, pendingStake } from './earnings.js';
import { type Account, isInPool, type State } from './state.js';

const accountOf = (state: State, address: unknown): Account => state.account(String(address).toLowerCase());

/** The words of a record that the simulation does not keep are zero. */
export const VIEWS: Views<State> = new Map([
  ...viewsOf<State, typeof RoundsManager>(RoundsManager, ADDRESSES.roundsManager, {
    lastInitializedRound: ({ lastInitialized }) => [lastInitialized?.round ?? 0],
  }),
  ...viewsOf<State, typeof BondingManager>(BondingManager, ADDRESSES.bondingManager, {
    getFirstTranscoderInPool: ({ pool }) => [pool[0]?.address ?? ZeroAddress],
    getNextTranscoderInPool({ pool }, [member]) {
      const index = pool.findIndex(({ address }) => address === String(member).toLowerCase());
      return [(index < 0 ? undefined : pool[index + 1]?.address) ?? ZeroAddress];
    },
    transcoderTotalStake: (state, [address]) => [accountOf(state, address).totalStake],
    pendingStake: (state, [address]) => [pendingStake(state, accountOf(state, address))],
    transcoderToRewardCaller: (state, [address]) => [accountOf(state, address).rewardCaller],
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
    getTranscoderEarningsPoolForRound(state, [orchestrator, number]) {
      const [{ address }, round] = [accountOf(state, orchestrator), Number(number)];
      let factor = state.factors.get(address);
      while (factor && factor.round !== round) factor = factor.before;
      const stake = state.rounds.get(round)?.activeSet.get(address) ?? 0;
      return [
        stake,
        factor?.rewardCut ?? 0,
        factor?.feeShare ?? 0,
        state.rounds.get(round) ? factorOf(state, address, round) : 0,
        0,
      ];
    },
    getDelegator(state, [address]) {
      const { bonded, fees, delegate, totalStake, lastClaimRound, nextLockId } = accountOf(state, address);
      return [bonded, fees, delegate, totalStake, 0, lastClaimRound, nextLockId];
    },
    getDelegatorUnbondingLock({ locks }, [owner, id]) {
      const lock = locks.get(`${String(owner).toLowerCase()} ${String(id)}`);
      return lock?.fate === 'open' ? [lock.amount, lock.withdrawRound] : [0, 0];
    },
  }),
]);
