import { BondingManager } from '../../../abi/livepeer/bonding-manager.js';
import { valueOf, type Views } from '../../../src/sdk/index.js';
import { type Delegate, NEVER, NEW_DELEGATE, NOBODY } from '../delegate.js';

/** An orchestrator's reward factor at the end of a round in which it claimed or called reward. */
export async function readFactor(views: Views, address: string, round: bigint): Promise<bigint> {
  if (round === 0n) return NEW_DELEGATE.factor;
  const { rewardFactor } = await views.read(
    BondingManager,
    'getTranscoderEarningsPoolForRound',
    address,
    round,
  );
  return rewardFactor === 0n ? NEW_DELEGATE.factor : rewardFactor;
}

export interface Cuts {
  readonly rewardCut: number;
  readonly feeShare: number;
}

/** The cuts and the total stake with which an orchestrator called reward in a round. */
export async function readRound(
  views: Views,
  address: string,
  round: number,
): Promise<{ cuts: Cuts; stake: bigint }> {
  const { rewardCut, feeShare, totalStake } = await views.read(
    BondingManager,
    'getTranscoderEarningsPoolForRound',
    address,
    round,
  );
  return { cuts: { rewardCut: Number(rewardCut), feeShare: Number(feeShare) }, stake: totalStake };
}

/** A delegate, as the views show it. */
export async function readDelegate(views: Views, address: string): Promise<Delegate> {
  const [transcoder, own, totalStake, caller] = await Promise.all([
    views.read(BondingManager, 'getTranscoder', address),
    views.read(BondingManager, 'getDelegator', address),
    views.read(BondingManager, 'transcoderTotalStake', address),
    // It reverts on a contract from before there were reward callers.
    views.attempt(BondingManager, 'transcoderToRewardCaller', address),
  ]);
  const { lastRewardRound, activationRound, deactivationRound, cumulativeRewards } = transcoder;
  const isRegistered = own.delegate === address;
  const [factor, claimFactor] = await Promise.all([
    readFactor(views, address, lastRewardRound),
    readFactor(views, address, isRegistered ? own.lastClaimRound : 0n),
  ]);
  return {
    ...{ ...NEW_DELEGATE, totalStake, factor, claimFactor, cumulativeRewards },
    isInPool: activationRound > 0n && deactivationRound === NEVER,
    rewardCut: Number(transcoder.rewardCut),
    feeShare: Number(transcoder.feeShare),
    lastRewardRound: lastRewardRound === 0n ? null : Number(lastRewardRound),
    rewardCaller: caller.kind === 'none' ? NOBODY : (valueOf(caller) ?? null),
    bonded: isRegistered ? own.bondedAmount : 0n,
    claimRound: isRegistered ? Number(own.lastClaimRound) : 0,
  };
}
