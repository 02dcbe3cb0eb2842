import type { NodeId } from '../rules/node-id.js';
import { Children, Derived, Entity, Key, Stored } from './decorators.js';
import { Duty } from './duty.js';
import { Version } from './history.js';
import { NodeDay } from './node-day.js';
import { NodeSnapshot } from './node-snapshot.js';
import { Payout } from './payout.js';
import { RegistryChange } from './registry-change.js';
import { Signer } from './signer.js';
import { Submission } from './submission.js';
import { Unbonding } from './unbonding.js';
import { Bytes, enumOf, Int, Int53, NodeKey, Uint256 } from './value-types.js';

const STATUSES = {
  MINTED: 'It has joined, and has no validator address yet.',
  ACTIVE: 'It is in the active set.',
  INACTIVE: 'It is outside the active set, and may come back.',
  UNBONDING: 'It has left, and waits for `unbondingEndsAt`.',
  UNBONDED: 'It has finished unbonding, and its stake is not yet claimed.',
  WITHDRAWN: 'Its stake has been claimed.',
};

export type NodeStatus = keyof typeof STATUSES;

/** The statuses in which a node's stake counts as active. */
export const STAKING_STATUSES: readonly NodeStatus[] = ['MINTED', 'ACTIVE'];

@Entity({ table: 'nodes', description: 'A validator: one operator of the network, with its stake.' })
export class Node extends Version {
  @Key(NodeKey, 'number', "The node's number or, on a network that has none, its address in lower case.")
  id!: NodeId;

  @Derived(Int, "The node's number.", { followsId: true, needs: 'numberedNodes' })
  number?: number;

  @Stored(Bytes, 'Who owns it. Two nodes can have one owner.', { nullableWith: 'lateStart' })
  owner!: string | null;

  @Stored(Bytes, 'The address that it was last given to work under.', { nullable: true })
  validatorAddress!: string | null;

  /** A stored UNBONDING reads as UNBONDED once the node's own unbonding has ended. */
  @Stored(enumOf('NodeStatus', "The stages of a node's life.", STATUSES), 'Its stage, by chain time.')
  status!: NodeStatus;

  @Stored(Uint256, "Its operator's own stake, in the token's smallest unit.")
  stake!: bigint;

  @Stored(Uint256, 'What others have staked with it.')
  delegatedStake!: bigint;

  @Stored(Int, "The operator's cut of its rewards, in basis points.", {
    nullable: true,
    needs: 'chainRewards',
  })
  commissionBps!: number | null;

  @Stored(Int53, 'When it joined.', { nullableWith: 'lateStart' })
  mintedAt!: number | null;

  @Stored(Int53, 'When it left, which started its unbonding.', { nullable: true })
  burnedAt!: number | null;

  @Stored(Int53, 'When its stake was claimed.', { nullable: true })
  claimedAt!: number | null;

  @Derived(Uint256, "When the operator's latest own unbonding ends, or ended.", { nullable: true })
  unbondingEndsAt?: bigint | null;

  @Derived(Uint256, 'When the contract allows that stake to be claimed. Null once it is.', { nullable: true })
  claimableAt?: bigint | null;

  @Derived(Int, 'How many pieces of work its signers have submitted for it.')
  submitted?: number;

  @Derived(Int, 'Completions that its signers have submitted for it.', { needs: 'completions' })
  completed?: number;

  @Derived(Int53, 'When it last submitted anything. Null if it has not in the indexed days.', {
    nullable: true,
  })
  lastSubmittedAt?: number | null;

  @Derived(Int, 'How many duties have fallen to it. Null if the index knows of none.', { nullable: true })
  due?: number | null;

  @Derived(Int, 'How many of those it missed.', { nullable: true })
  missed?: number | null;

  @Derived(
    Uint256,
    "What it and its delegators earned in the indexed days: what the chain paid, or the default policy's shares of the closed days. Null if that cannot be known.",
    { nullable: true, needs: 'rewards' },
  )
  earned?: bigint | null;

  @Children(() => Signer, 'node', 'The keys that sign for it, or last did.')
  signers?: Signer[];

  @Children(() => RegistryChange, 'node', 'Its history in the registry.')
  changes?: RegistryChange[];

  @Children(() => NodeSnapshot, 'node', 'Its stake, commission, owner and key after each change.')
  snapshots?: NodeSnapshot[];

  @Children(() => Duty, 'node', 'The work that it was due to do.')
  duties?: Duty[];

  @Children(() => Submission, 'node', 'All that was submitted for it.')
  submissions?: Submission[];

  @Children(() => NodeDay, 'node', 'Its figures for each day.')
  nodeDays?: NodeDay[];

  @Children(() => Unbonding, 'node', "Its operator's and its delegators' stake on the way out.")
  unbondings?: Unbonding[];

  @Children(() => Payout, 'node', 'What was paid out for it: rewards, and returned stake.')
  payouts?: Payout[];
}
