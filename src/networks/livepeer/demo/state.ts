import { ZeroAddress } from 'ethers/constants';
import { BondingManager } from '../../../../abi/livepeer/bonding-manager.js';
import { Controller } from '../../../../abi/livepeer/controller.js';
import { RoundsManager } from '../../../../abi/livepeer/rounds-manager.js';
import { TicketBroker } from '../../../../abi/livepeer/ticket-broker.js';
import type { ContractChain, Emitter } from '../../../simulator/contract-chain.js';
import type { List, Table } from '../../../simulator/storage.js';
import { ADDRESSES } from './deployment.js';

export const ROUND_LENGTH = 6377;
export const UNBONDING_PERIOD = 7;

/** Anyone who has bonded, or has been bonded to. */
export interface Account {
  readonly address: string;
  readonly delegate: string;
  /** As of the last claim. */
  readonly bonded: bigint;
  readonly fees: bigint;
  readonly lastClaimRound: number;
  readonly nextLockId: number;

  /** All that is bonded to this address, its own stake included. */
  readonly totalStake: bigint;
  readonly rewardCut: bigint;
  readonly feeShare: bigint;
  /** The `feeShare` at the last reward call, which that round's later tickets keep. */
  readonly roundFeeShare: bigint;
  readonly rewardCaller: string;
  readonly activationRound: number;
  /** Infinity while it is in the pool. */
  readonly deactivationRound: number;
  readonly lastRewardRound: number;
  /** Its cuts, and what they have earned, since its last claim. */
  readonly cumulativeRewards: bigint;
  readonly cumulativeFees: bigint;
}

export interface Round {
  readonly round: number;
  readonly initializedBlock: number;
  /** Those who are due, and their stakes. */
  readonly activeSet: ReadonlyMap<string, bigint>;
  readonly totalActiveStake: bigint;
}

interface Placed {
  readonly round: number;
  readonly block: number;
}

export interface Reward extends Placed {
  readonly orchestrator: string;
  readonly sender: string;
  readonly amount: bigint;
  readonly treasury: bigint;
  readonly commission: bigint;
}

export interface Lock extends Placed {
  readonly owner: string;
  readonly id: number;
  readonly delegate: string;
  readonly amount: bigint;
  readonly withdrawRound: number;
  readonly fate: 'open' | 'withdrawn' | 'rebonded' | 'transferred';
  readonly closedBlock?: number;
}

export interface Ticket extends Placed {
  readonly gateway: string;
  readonly orchestrator: string;
  readonly faceValue: bigint;
  readonly paid: bigint;
  readonly feeShare: bigint;
}

export interface CutChange extends Placed {
  readonly orchestrator: string;
  readonly rewardCut: bigint;
  readonly feeShare: bigint;
}

export interface FeeWithdrawal extends Placed {
  readonly owner: string;
  readonly recipient: string;
  readonly amount: bigint;
}

const UNSEEN: Omit<Account, 'address'> = {
  delegate: ZeroAddress,
  bonded: 0n,
  fees: 0n,
  lastClaimRound: 0,
  nextLockId: 0,
  totalStake: 0n,
  rewardCut: 0n,
  feeShare: 0n,
  roundFeeShare: 0n,
  rewardCaller: ZeroAddress,
  activationRound: 0,
  deactivationRound: 0,
  lastRewardRound: 0,
  cumulativeRewards: 0n,
  cumulativeFees: 0n,
};

/** The storage of Livepeer's contracts, and the means to emit their events. */
export class State {
  readonly accounts: Table<string, Account>;
  /** Everyone who has ever bonded to itself. */
  readonly orchestrators: Table<string, string>;
  /** Each orchestrator's newest reward factor. */
  readonly factors: Table<string, Factor>;
  readonly rounds: Table<number, Round>;
  readonly locks: Table<string, Lock>;
  readonly rewards: List<Reward>;
  readonly tickets: List<Ticket>;
  readonly cutChanges: List<CutChange>;
  readonly feeWithdrawals: List<FeeWithdrawal>;

  readonly bondingManager: Emitter<typeof BondingManager>;
  readonly roundsManager: Emitter<typeof RoundsManager>;
  readonly ticketBroker: Emitter<typeof TicketBroker>;

  constructor(
    readonly chain: ContractChain,
    readonly seats: number,
  ) {
    const { storage } = chain;
    this.accounts = storage.table();
    this.orchestrators = storage.table();
    this.factors = storage.table();
    this.rounds = storage.table();
    this.locks = storage.table();
    this.rewards = storage.list();
    this.tickets = storage.list();
    this.cutChanges = storage.list();
    this.feeWithdrawals = storage.list();

    this.bondingManager = chain.deploy(BondingManager, ADDRESSES.bondingManager);
    this.roundsManager = chain.deploy(RoundsManager, ADDRESSES.roundsManager);
    this.ticketBroker = chain.deploy(TicketBroker, ADDRESSES.ticketBroker);
    chain.deploy(Controller, ADDRESSES.controller);
  }

  get l1Block(): number {
    return this.chain.l1BlockAt(this.chain.now) ?? 0;
  }

  /** The round by the clock, whether or not anyone has initialised it. */
  get round(): number {
    return Math.floor(this.l1Block / ROUND_LENGTH);
  }

  get lastInitialized(): Round | undefined {
    return this.rounds.findLast(() => true);
  }

  /** Where the transaction that is being built will be. */
  get place(): Placed {
    return { round: this.round, block: this.chain.next.block };
  }

  /** The next round's active set, largest stake first. */
  get pool(): Account[] {
    return this.orchestrators
      .values()
      .map((address) => this.account(address))
      .filter(isInPool)
      .sort((a, b) => Number(b.totalStake - a.totalStake));
  }

  account(address: string): Account {
    return this.accounts.get(address) ?? { ...UNSEEN, address };
  }

  update(address: string, changes: Partial<Account>): void {
    this.accounts.set(address, { ...this.account(address), ...changes });
  }

  isActive({ activationRound, deactivationRound }: Account): boolean {
    return activationRound <= this.round && this.round < deactivationRound;
  }

  begin(sender: string, to: string = ADDRESSES.bondingManager): void {
    this.chain.begin({ sender, to });
  }
}

/** What a wei that was bonded to an orchestrator from the start has grown to by a round, times 10^27. */
export interface Factor {
  readonly round: number;
  readonly value: bigint;
  /** The cuts at that round's reward call. */
  readonly rewardCut: bigint;
  readonly feeShare: bigint;
  readonly before: Factor | undefined;
}

export const isInPool = ({ deactivationRound }: Account): boolean => deactivationRound === Infinity;
export const isRegistered = ({ address, delegate, bonded }: Account): boolean =>
  delegate === address && bonded > 0n;
