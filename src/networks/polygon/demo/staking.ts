// What a validator's owner can do. Each function is one transaction, with the real contracts' events in their order.
import { Interface } from 'ethers/abi';
import { ZeroAddress } from 'ethers/constants';
import { ADDRESSES, GOVERNANCE } from './deployment.js';
import { settle } from './rewards.js';
import type { Key } from './signatures.js';
import type { State, Unbond, Validator } from './state.js';

const RESTAKE = new Interface([
  'function restakePOL(uint256 validatorId, uint256 amount, bool stakeRewards)',
]);

function begin(state: State, sender: string): void {
  state.chain.begin({ sender, to: ADDRESSES.stakeManager });
}

function addToTotal(state: State, amount: bigint): bigint {
  const totalStaked = state.globals.get().totalStaked + amount;
  state.globals.update({ totalStaked });
  return totalStaked;
}

function payRewards(state: State, id: number): void {
  const { owner, reward } = settle(state, id);
  const totalClaimed = state.globals.get().totalClaimed + reward;
  state.globals.update({ totalClaimed });
  state.validators.update(id, { reward: 0n });
  state.pay('rewards', id, owner, reward);
  state.stakingInfo('ClaimRewards', id, reward, totalClaimed);
}

export function join(state: State, owner: string, key: Key, selfStake: bigint): Validator {
  const id = state.validators.size + 1;
  const { epoch, rewardPerStake } = state.globals.get();
  begin(state, owner);
  state.validators.set(id, {
    id,
    owner,
    key,
    nonce: 1,
    selfStake,
    delegated: 0n,
    commission: 0n,
    lastCommissionUpdate: 0,
    activationEpoch: epoch,
    deactivationEpoch: 0,
    isClaimedOut: false,
    reward: 0n,
    delegatorsReward: 0n,
    settledAt: rewardPerStake,
    rewardPerShare: 0n,
  });
  state.idOfSigner.set(key.address, id);
  state.stakingNFT('Transfer', ZeroAddress, owner, id);
  state.stakingInfo(
    'Staked',
    key.address,
    id,
    1,
    epoch,
    selfStake,
    addToTotal(state, selfStake),
    key.publicKey,
  );
  return state.validators.require(id);
}

export function changeKey(state: State, { id, owner, key: replacedKey }: Validator, key: Key): void {
  begin(state, owner);
  state.validators.update(id, { key, replacedKey });
  state.idOfSigner.set(replacedKey.address, null);
  state.idOfSigner.set(key.address, id);
  state.stakingInfo('SignerChange', id, state.nextNonce(id), replacedKey.address, key.address, key.publicKey);
}

export function changeCommission(state: State, { id, owner }: Validator, commission: bigint): void {
  begin(state, owner);
  const before = settle(state, id).commission;
  state.validators.update(id, { commission, lastCommissionUpdate: state.epoch });
  state.eventsHub('UpdateCommissionRate', id, commission, before);
}

export function changeOwner(state: State, { id, owner }: Validator, newOwner: string): void {
  state.chain.begin({ sender: owner, to: ADDRESSES.stakingNFT });
  state.validators.update(id, { owner: newOwner });
  state.stakingNFT('Transfer', owner, newOwner, id);
}

export function claimRewards(state: State, { id, owner }: Validator): void {
  begin(state, owner);
  payRewards(state, id);
}

/** Adds fresh tokens, the unclaimed rewards, or both, to a validator's own stake. */
export function restake(state: State, { id, owner }: Validator, fresh: bigint, withRewards: boolean): void {
  const input = (): string => RESTAKE.encodeFunctionData('restakePOL', [id, fresh, withRewards]);
  state.chain.begin({ sender: owner, to: ADDRESSES.stakeManager, input });
  const { reward, selfStake } = settle(state, id);
  const restaked = withRewards ? reward : 0n;
  const added = fresh + restaked;
  state.validators.update(id, { selfStake: selfStake + added, reward: reward - restaked });
  state.announceStake(id);
  state.stakingInfo('Restaked', id, selfStake + added, addToTotal(state, added));
}

/** One who leaves by choice is due once more. One who is forced out is not. */
export function leave(state: State, { id, owner, selfStake }: Validator, { forced = false } = {}): void {
  begin(state, forced ? GOVERNANCE : owner);
  const deactivationEpoch = state.epoch + (forced ? 0 : 1);
  payRewards(state, id);
  state.validators.update(id, { deactivationEpoch });
  state.startUnbond({
    validator: id,
    holder: owner,
    nonce: null,
    amount: selfStake,
    fromEpoch: deactivationEpoch,
  });
  state.stakingInfo('UnstakeInit', owner, id, state.nextNonce(id), deactivationEpoch, selfStake);
}

export function claimStake(state: State, unbond: Unbond): void {
  const { id, owner, selfStake } = state.validators.require(unbond.validator);
  begin(state, owner);
  payRewards(state, id);
  state.validators.update(id, { selfStake: 0n, isClaimedOut: true });
  state.endUnbond(unbond);
  state.pay('stake', id, owner, selfStake);
  state.stakingNFT('Transfer', owner, ZeroAddress, id);
  state.stakingInfo('Unstaked', owner, id, selfStake, addToTotal(state, -selfStake));
}

export function changeWithdrawalDelay(state: State, withdrawalDelay: number): void {
  begin(state, GOVERNANCE);
  state.stakingInfo('DynastyValueChange', withdrawalDelay, state.globals.get().withdrawalDelay);
  state.globals.update({ withdrawalDelay });
}

export function changeProposerBonus(state: State, proposerBonus: bigint): void {
  begin(state, GOVERNANCE);
  state.stakingInfo('ProposerBonusChange', proposerBonus, state.globals.get().proposerBonus);
  state.globals.update({ proposerBonus });
}
