import { Children, Derived, Entity, Key, Stored } from './decorators.js';
import { Version } from './history.js';
import { NodeDay } from './node-day.js';
import { Payout } from './payout.js';
import { RegistryChange } from './registry-change.js';
import { Signer } from './signer.js';
import { Submission } from './submission.js';
import { Bytes, enumOf, Int, Int53, Uint256 } from './value-types.js';

const STATUSES = {
  MINTED: 'Bought, with no validator address yet.',
  ACTIVE: 'It has a validator address and is not burned.',
  UNBONDING: 'Burned, and waiting for `unbondingEndsAt`.',
  UNBONDED: 'It has finished unbonding, and its stake is not yet claimed.',
  WITHDRAWN: 'Its stake has been claimed.',
};

export type NodeStatus = keyof typeof STATUSES;

@Entity({ table: 'nodes', description: 'A validator: a node that its owner bought with a stake.' })
export class Node extends Version {
  @Key(Int, 'number', "The node's number.")
  id!: number;

  @Derived(Int, "The node's number.", { followsId: true })
  number?: number;

  @Stored(Bytes, 'Who minted it. Nodes cannot be transferred, and two can have one owner.')
  owner!: string;

  @Stored(Bytes, 'The address that it was last given.', { nullable: true })
  validatorAddress!: string | null;

  @Derived(enumOf('NodeStatus', "The stages of a node's life.", STATUSES), 'Its stage, by chain time.')
  status?: NodeStatus;

  @Stored(Uint256, 'What it was bought for, in wei.')
  stake!: bigint;

  @Stored(Int53, 'When it was minted.')
  mintedAt!: number;

  @Stored(Int53, 'When it was burned, which started its unbonding.', { nullable: true })
  burnedAt!: number | null;

  @Stored(Int53, 'When its stake was claimed.', { nullable: true })
  claimedAt!: number | null;

  @Stored(Uint256, 'When it finishes unbonding. A change of the cooldown after that does not move it.', {
    nullable: true,
  })
  unbondingEndsAt!: bigint | null;

  @Stored(Uint256, "When the contract allows the claim: the burn plus today's cooldown. Null once claimed.", {
    nullable: true,
  })
  claimableAt!: bigint | null;

  @Derived(Int, 'Batches that its signers have submitted for it.')
  submitted?: number;

  @Derived(Int, 'Completions that its signers have submitted for it.')
  completed?: number;

  @Children(() => Signer, 'node', 'The keys that sign for it, or last did.')
  signers?: Signer[];

  @Children(() => RegistryChange, 'node', 'Its history in the registry.')
  changes?: RegistryChange[];

  @Children(() => Submission, 'node', 'All that was submitted for it.')
  submissions?: Submission[];

  @Children(() => NodeDay, 'node', 'Its work on each day that it was active.')
  nodeDays?: NodeDay[];

  @Children(() => Payout, 'node', 'Its rewards, and the return of its stake.')
  payouts?: Payout[];
}
