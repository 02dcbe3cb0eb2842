import { EventsHub } from '../../../../abi/polygon/events-hub.js';
import { RootChain } from '../../../../abi/polygon/root-chain.js';
import { StakeManager } from '../../../../abi/polygon/stake-manager.js';
import { StakingInfo } from '../../../../abi/polygon/staking-info.js';
import { StakingNFT } from '../../../../abi/polygon/staking-nft.js';
import type { ContractChain, Emitter } from '../../../simulator/contract-chain.js';
import type { List, Single, Table } from '../../../simulator/storage.js';
import { ADDRESSES } from './deployment.js';
import type { Header, Key } from './signatures.js';

export interface Validator {
  readonly id: number;
  readonly owner: string;
  readonly key: Key;
  /** The key before the last change, until a checkpoint has passed. */
  readonly replacedKey?: Key | undefined;
  readonly nonce: number;
  readonly selfStake: bigint;
  readonly delegated: bigint;
  readonly commission: bigint;
  readonly lastCommissionUpdate: number;
  readonly activationEpoch: number;
  /** 0 until it leaves. */
  readonly deactivationEpoch: number;
  readonly isClaimedOut: boolean;
  /** Unclaimed rewards, up to the moment at which the network's `rewardPerStake` was `settledAt`. */
  readonly reward: bigint;
  readonly delegatorsReward: bigint;
  readonly settledAt: bigint;
  /** What a delegated wei has earned so far, times `PRECISION`. */
  readonly rewardPerShare: bigint;
}

export interface Delegation {
  readonly validator: number;
  readonly user: string;
  readonly amount: bigint;
  /** The validator's `rewardPerShare` when this delegator last claimed. */
  readonly claimedAt: bigint;
  readonly nonce: number;
}

export interface Unbond {
  readonly validator: number;
  readonly holder: string;
  /** Null for a validator's own stake. */
  readonly nonce: number | null;
  readonly amount: bigint;
  readonly fromEpoch: number;
  readonly block: number;
  readonly time: number;
  readonly isClaimed: boolean;
}

export interface Checkpoint extends Header {
  readonly epoch: number;
  readonly block: number;
  readonly time: number;
  readonly proposerId: number;
  readonly reward: bigint;
  readonly bonus: bigint;
  /** The rise of `rewardPerStake`. */
  readonly rate: bigint;
  /** As they stood just before it. */
  readonly due: readonly Validator[];
  readonly missed: ReadonlySet<number>;
}

export interface Payout {
  readonly kind: 'rewards' | 'delegatorRewards' | 'stake' | 'delegatorStake';
  readonly validator: number;
  readonly recipient: string;
  readonly amount: bigint;
  readonly block: number;
}

interface Globals {
  readonly epoch: number;
  readonly withdrawalDelay: number;
  readonly proposerBonus: bigint;
  readonly rewardPerStake: bigint;
  /** Validators' own stakes, without delegation. */
  readonly totalStaked: bigint;
  /** Rewards paid to validators' owners, ever. */
  readonly totalClaimed: bigint;
}

/** StakingInfo, with an event that no index needs but that the real contract emits beside the others. */
const FullStakingInfo = {
  ...StakingInfo,
  events: {
    ...StakingInfo.events,
    StakeUpdate: 'uint256 indexed validatorId, uint256 indexed nonce, uint256 indexed newAmount',
  },
};

/** The storage of Polygon's contracts, and the means to emit their events. */
export class State {
  readonly globals: Single<Globals>;
  readonly validators: Table<number, Validator>;
  /** A key that was replaced maps to null. */
  readonly idOfSigner: Table<string, number | null>;
  readonly delegations: Table<string, Delegation>;
  readonly unbonds: Table<string, Unbond>;
  readonly checkpoints: Table<number, Checkpoint>;
  readonly payouts: List<Payout>;

  readonly rootChain: Emitter<typeof RootChain>;
  readonly stakingInfo: Emitter<typeof FullStakingInfo>;
  readonly stakingNFT: Emitter<typeof StakingNFT>;
  readonly eventsHub: Emitter<typeof EventsHub>;

  constructor(readonly chain: ContractChain) {
    const { storage } = chain;
    this.globals = storage.single<Globals>({
      epoch: 1,
      withdrawalDelay: 8192,
      proposerBonus: 10n,
      rewardPerStake: 0n,
      totalStaked: 0n,
      totalClaimed: 0n,
    });
    this.validators = storage.table();
    this.idOfSigner = storage.table();
    this.delegations = storage.table();
    this.unbonds = storage.table();
    this.checkpoints = storage.table();
    this.payouts = storage.list();

    chain.deploy(StakeManager, ADDRESSES.stakeManager);
    this.rootChain = chain.deploy(RootChain, ADDRESSES.rootChain);
    this.stakingInfo = chain.deploy(FullStakingInfo, ADDRESSES.stakingInfo);
    this.stakingNFT = chain.deploy(StakingNFT, ADDRESSES.stakingNFT);
    this.eventsHub = chain.deploy(EventsHub, ADDRESSES.eventsHub);
  }

  /** The epoch that the next checkpoint closes. */
  get epoch(): number {
    return this.globals.get().epoch;
  }

  /** Those who must sign the next checkpoint. */
  get due(): Validator[] {
    const { epoch } = this;
    return this.validators.values().filter((validator) => isDue(validator, epoch));
  }

  /** Those who have not begun to leave. */
  get staying(): Validator[] {
    return this.validators.values().filter(({ deactivationEpoch }) => deactivationEpoch === 0);
  }

  isClaimable({ isClaimed, fromEpoch }: Unbond): boolean {
    return !isClaimed && this.epoch >= fromEpoch + this.globals.get().withdrawalDelay;
  }

  pay(kind: Payout['kind'], validator: number, recipient: string, amount: bigint): void {
    if (amount > 0n) this.payouts.push({ kind, validator, recipient, amount, block: this.chain.next.block });
  }

  startUnbond(unbond: Omit<Unbond, 'block' | 'time' | 'isClaimed'>): void {
    this.unbonds.set(keyOf(unbond), { ...unbond, ...this.chain.next, isClaimed: false });
  }

  endUnbond(unbond: Unbond): void {
    this.unbonds.update(keyOf(unbond), { isClaimed: true });
  }

  /** The next of a validator's nonces, which several of its events carry. */
  nextNonce(id: number): number {
    const nonce = this.validators.require(id).nonce + 1;
    this.validators.update(id, { nonce });
    return nonce;
  }

  announceStake(id: number): void {
    this.stakingInfo('StakeUpdate', id, this.nextNonce(id), powerOf(this.validators.require(id)));
  }
}

function keyOf({ validator, holder, nonce }: Pick<Unbond, 'validator' | 'holder' | 'nonce'>): string {
  return `${validator} ${holder} ${String(nonce)}`;
}

export const powerOf = ({ selfStake, delegated }: Validator): bigint => selfStake + delegated;

export function isDue({ activationEpoch, deactivationEpoch }: Validator, epoch: number): boolean {
  return activationEpoch <= epoch && (deactivationEpoch === 0 || deactivationEpoch > epoch);
}
