// What a holder of tokens can do. Each exported function is one transaction, with the real contracts' events in their order.
import { ZeroAddress } from 'ethers/constants';
import { claimEarnings } from './earnings.js';
import { changeTotalStake, leavePool } from './pool.js';
import { isInPool, type Lock, type State, UNBONDING_PERIOD } from './state.js';

/** Bonding to another delegate moves all the stake there. Bonding to oneself registers an orchestrator. */
export function bond(state: State, delegator: string, delegate: string, amount: bigint): void {
  state.begin(delegator);
  const before = claimEarnings(state, delegator);
  const moved = before.delegate === delegate ? 0n : before.bonded;
  if (moved > 0n) changeTotalStake(state, before.delegate, -moved);
  if (delegate === delegator) state.orchestrators.set(delegate, delegate);
  state.update(delegator, { delegate, bonded: before.bonded + amount });
  changeTotalStake(state, delegate, moved + amount);
  state.bondingManager('Bond', delegate, before.delegate, delegator, amount, before.bonded + amount);
}

function takeLockId(state: State, owner: string): number {
  const { nextLockId } = state.account(owner);
  state.update(owner, { nextLockId: nextLockId + 1 });
  return nextLockId;
}

function lock(state: State, owner: string, divisor: bigint): Lock {
  const account = claimEarnings(state, owner);
  const { delegate, bonded } = account;
  const amount = bonded / divisor;
  const id = takeLockId(state, owner);
  const withdrawRound = state.round + UNBONDING_PERIOD;
  const opened: Lock = { ...state.place, owner, id, delegate, amount, withdrawRound, fate: 'open' };
  state.locks.set(`${owner} ${id}`, opened);
  state.update(owner, { bonded: bonded - amount, delegate: amount === bonded ? ZeroAddress : delegate });
  if (amount === bonded && isInPool(account)) leavePool(state, owner);
  changeTotalStake(state, delegate, -amount);
  state.bondingManager('Unbond', delegate, owner, id, amount, withdrawRound);
  return opened;
}

function close(state: State, { owner, id }: Lock, fate: Lock['fate']): void {
  state.locks.update(`${owner} ${id}`, { fate, closedBlock: state.place.block });
}

/** One who has no delegate takes `fallback`. */
function bondAgain(state: State, owner: string, id: number, amount: bigint, fallback: string): void {
  const account = claimEarnings(state, owner);
  const delegate = account.delegate === ZeroAddress ? fallback : account.delegate;
  state.update(owner, { delegate, bonded: account.bonded + amount });
  changeTotalStake(state, delegate, amount);
  state.bondingManager('Rebond', delegate, owner, id, amount);
}

/** Unbonds one part in `divisor` of a stake. An orchestrator that unbonds all of its own resigns. */
export function unbond(state: State, owner: string, divisor: bigint): void {
  state.begin(owner);
  lock(state, owner, divisor);
}

export function rebond(state: State, open: Lock, fallback: string): void {
  state.begin(open.owner);
  close(state, open, 'rebonded');
  bondAgain(state, open.owner, open.id, open.amount, fallback);
}

export function transferBond(state: State, from: string, to: string, divisor: bigint): void {
  state.begin(from);
  const opened = lock(state, from, divisor);
  const id = takeLockId(state, to);
  close(state, opened, 'transferred');
  state.bondingManager('TransferBond', from, to, opened.id, id, opened.amount);
  bondAgain(state, to, id, opened.amount, opened.delegate);
}

export function withdrawStake(state: State, open: Lock): void {
  state.begin(open.owner);
  close(state, open, 'withdrawn');
  state.bondingManager('WithdrawStake', open.owner, open.id, open.amount, open.withdrawRound);
}

export function withdrawFees(state: State, owner: string, recipient: string): void {
  state.begin(owner);
  const amount = claimEarnings(state, owner).fees;
  if (amount === 0n) return;
  state.update(owner, { fees: 0n });
  state.feeWithdrawals.push({ ...state.place, owner, recipient, amount });
  state.bondingManager('WithdrawFees', owner, recipient, amount);
}
