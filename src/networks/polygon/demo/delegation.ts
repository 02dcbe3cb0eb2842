// What a delegator can do. Each exported function is one transaction. A share is worth one token throughout.
import { ADDRESSES, shareContractOf } from './deployment.js';
import { PRECISION, settle } from './rewards.js';
import type { Delegation, State, Unbond } from './state.js';

function store(state: State, delegation: Delegation): Delegation {
  state.delegations.set(`${delegation.validator} ${delegation.user}`, delegation);
  return delegation;
}

/** Every change to a delegation first pays out what it has earned. */
function payRewards(state: State, id: number, user: string): Delegation {
  const { delegated, delegatorsReward, rewardPerShare: before } = settle(state, id);
  const rewardPerShare = before + (delegated > 0n ? (delegatorsReward * PRECISION) / delegated : 0n);
  state.validators.update(id, { delegatorsReward: 0n, rewardPerShare });
  const delegation = state.delegations.get(`${id} ${user}`) ?? {
    validator: id,
    user,
    amount: 0n,
    claimedAt: 0n,
    nonce: 0,
  };
  const reward = ((rewardPerShare - delegation.claimedAt) * delegation.amount) / PRECISION;
  state.pay('delegatorRewards', id, user, reward);
  if (reward > 0n) state.stakingInfo('DelegatorClaimedRewards', id, user, reward);
  return store(state, { ...delegation, claimedAt: rewardPerShare });
}

function changeShares(state: State, id: number, user: string, change: bigint): Delegation {
  const delegation = payRewards(state, id, user);
  state.validators.update(id, { delegated: state.validators.require(id).delegated + change });
  return store(state, { ...delegation, amount: delegation.amount + change });
}

function mint(state: State, id: number, user: string, amount: bigint): void {
  changeShares(state, id, user, amount);
  state.stakingInfo('ShareMinted', id, user, amount, amount);
  state.announceStake(id);
}

export function delegate(state: State, id: number, user: string, amount: bigint): void {
  state.chain.begin({ sender: user, to: shareContractOf(id) });
  mint(state, id, user, amount);
}

export function claimDelegatorRewards(state: State, { validator: id, user }: Delegation): void {
  state.chain.begin({ sender: user, to: shareContractOf(id) });
  payRewards(state, id, user);
}

export function undelegate(state: State, { validator: id, user }: Delegation, amount: bigint): void {
  state.chain.begin({ sender: user, to: shareContractOf(id) });
  const delegation = changeShares(state, id, user, -amount);
  const { nonce } = store(state, { ...delegation, nonce: delegation.nonce + 1 });
  state.startUnbond({ validator: id, holder: user, nonce, amount, fromEpoch: state.epoch });
  state.eventsHub('ShareBurnedWithId', id, user, amount, amount, nonce);
  state.announceStake(id);
}

export function claimDelegatorStake(state: State, unbond: Unbond): void {
  const { validator: id, holder, amount, nonce } = unbond;
  state.chain.begin({ sender: holder, to: shareContractOf(id) });
  state.endUnbond(unbond);
  state.pay('delegatorStake', id, holder, amount);
  state.eventsHub('DelegatorUnstakeWithId', id, holder, amount, nonce ?? 0);
}

/** Moves stake to another validator. Its events look like an unbond and its claim, but nothing unbonds. */
export function moveDelegation(
  state: State,
  { validator: id, user }: Delegation,
  to: number,
  amount: bigint,
): void {
  state.chain.begin({ sender: user, to: ADDRESSES.stakeManager });
  changeShares(state, id, user, -amount);
  state.stakingInfo('ShareBurned', id, user, amount, amount);
  state.announceStake(id);
  state.stakingInfo('DelegatorUnstaked', id, user, amount);
  mint(state, to, user, amount);
}
