import { isInPool, isRegistered, type State } from './state.js';

export function leavePool(state: State, address: string): void {
  state.update(address, { deactivationRound: state.round + 1 });
  state.bondingManager('TranscoderDeactivated', address, state.round + 1);
}

/** A registered orchestrator takes a free seat, or that of the smallest member if it has more stake. */
export function tryToJoinPool(state: State, address: string): void {
  const account = state.account(address);
  if (isInPool(account) || !isRegistered(account)) return;
  const smallest = state.pool[state.seats - 1];
  if (smallest && smallest.totalStake >= account.totalStake) return;
  if (smallest) leavePool(state, smallest.address);
  state.update(address, { activationRound: state.round + 1, deactivationRound: Infinity });
  state.bondingManager('TranscoderActivated', address, state.round + 1);
}

export function changeTotalStake(state: State, address: string, change: bigint): void {
  state.update(address, { totalStake: state.account(address).totalStake + change });
  if (change > 0n) tryToJoinPool(state, address);
}
