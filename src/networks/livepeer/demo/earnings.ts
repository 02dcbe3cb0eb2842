import { ZeroAddress } from 'ethers/constants';
import type { Account, State } from './state.js';

const PRECISION = 10n ** 27n;
export const MILLION = 1_000_000n;

/** `amount * part / whole`, rounded as the contracts round it. */
export function shareOf(amount: bigint, part: bigint, whole: bigint, precision = PRECISION): bigint {
  return (amount * ((part * precision) / whole)) / precision;
}

/** An orchestrator's reward factor at the end of a round. */
export function factorOf(state: State, orchestrator: string, round: number): bigint {
  let factor = state.factors.get(orchestrator);
  while (factor && factor.round > round) factor = factor.before;
  return factor?.value ?? PRECISION;
}

/** An account's stake with the rewards that it has not claimed. */
export function pendingStake(state: State, account: Account): bigint {
  const { address, delegate, bonded, lastClaimRound, cumulativeRewards } = account;
  const grown = shareOf(
    bonded,
    factorOf(state, delegate, state.round),
    factorOf(state, delegate, lastClaimRound),
  );
  return grown + (delegate === address ? cumulativeRewards : 0n);
}

/** Claims an account's earnings, at most once a round. Every change to a bond begins with this. */
export function claimEarnings(state: State, address: string): Account {
  const account = state.account(address);
  const { delegate, bonded, lastClaimRound } = account;
  if (lastClaimRound >= state.round) return account;
  const stake = delegate === ZeroAddress ? bonded : pendingStake(state, account);
  // Only an orchestrator's own cut of fees is simulated, not its delegators' share.
  const fees = delegate === address ? account.cumulativeFees : 0n;
  state.update(address, {
    bonded: stake,
    fees: account.fees + fees,
    lastClaimRound: state.round,
    ...(delegate === address && { cumulativeRewards: 0n, cumulativeFees: 0n }),
  });
  state.bondingManager(
    'EarningsClaimed',
    delegate,
    address,
    stake - bonded,
    fees,
    lastClaimRound + 1,
    state.round,
  );
  return state.account(address);
}
