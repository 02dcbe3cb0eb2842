import { pendingStake } from './earnings.js';
import {
  type Account,
  type CutChange,
  type FeeWithdrawal,
  isInPool,
  type Lock,
  type Reward,
  type Round,
  type State,
  type Ticket,
} from './state.js';

interface RoundTruth extends Omit<Round, 'activeSet'> {
  readonly activeSet: Record<string, bigint>;
  readonly rewards: Reward[];
  readonly notCalled: string[];
}

/** What an index of the story must hold. It has the shape of the recordings' truth files. */
export interface Truth {
  readonly currentRound: number;
  readonly orchestrators: Record<string, Account & { ownStake: bigint; inPool: boolean }>;
  /** Only those that were initialised. */
  readonly rounds: RoundTruth[];
  readonly locks: Lock[];
  readonly tickets: Ticket[];
  readonly cutChanges: CutChange[];
  readonly feeWithdrawals: FeeWithdrawal[];
}

export function truthOf(state: State): Truth {
  const allRewards = state.rewards.values();
  const orchestrators = state.orchestrators.values().map((address) => {
    const account = state.account(address);
    const ownStake = account.delegate === address ? pendingStake(state, account) : 0n;
    return [address, { ...account, ownStake, inPool: isInPool(account) }] as const;
  });
  return {
    currentRound: state.round,
    orchestrators: Object.fromEntries(orchestrators),
    rounds: state.rounds.values().map((round) => {
      const rewards = allRewards.filter((reward) => reward.round === round.round);
      const notCalled = [...round.activeSet.keys()].filter(
        (due) => !rewards.some(({ orchestrator }) => orchestrator === due),
      );
      return { ...round, activeSet: Object.fromEntries(round.activeSet), rewards, notCalled };
    }),
    locks: state.locks.values(),
    tickets: state.tickets.values(),
    cutChanges: state.cutChanges.values(),
    feeWithdrawals: state.feeWithdrawals.values(),
  };
}
