import type { NodeId } from '../rules/node-id.js';
import { Entity, Internal, Key, Reference, Stored } from './decorators.js';
import { FinishingVersion, POSITION_ID } from './history.js';
import { Node } from './node.js';
import { Bool, Bytes, enumOf, Int53, NodeKey, Text, Uint256 } from './value-types.js';

const STATUSES = {
  UNBONDING: 'The stake is still locked.',
  CLAIMABLE: 'The contract would pay it out now.',
  CLAIMED: 'It has been paid out.',
  CANCELLED: 'It was staked again, or handed on.',
};

export type UnbondingStatus = keyof typeof STATUSES;

@Entity({ table: 'unbondings', description: "Stake on its way out: an operator's own, or a delegator's." })
export class Unbonding extends FinishingVersion {
  @Key(Int53, 'position', POSITION_ID)
  id!: number;

  @Reference(() => Node, NodeKey, 'The node that the stake was with, if the index knows it.', {
    nullable: true,
  })
  nodeId!: NodeId | null;

  @Stored(Bytes, 'Who can claim it.')
  holder!: string;

  @Stored(Uint256, "In the token's smallest unit.")
  amount!: bigint;

  @Stored(Int53, 'When it started.')
  startedAt!: number;

  @Stored(Uint256, 'The epoch from which it can be claimed, where epochs decide that.', { nullable: true })
  endsAtEpoch!: bigint | null;

  /** Stored as null while it waits for an epoch: the source then estimates it. */
  @Stored(Uint256, 'When it ends, or ended.')
  endsAt!: bigint | null;

  @Stored(Bool, 'Whether `endsAt` is an estimate, as it is until the epoch has come.')
  isEstimate!: boolean;

  @Stored(enumOf('UnbondingStatus', 'How far an unbonding has come.', STATUSES), 'How far it has come.')
  status!: UnbondingStatus;

  @Stored(Bool, "Whether it is the stake of the node's operator, and not a delegator's.")
  isOwn!: boolean;

  /** The name by which handlers find it for as long as it is open. */
  @Internal(Text)
  key!: string;

  /** When the contract allows the claim, where that is not `endsAt`. */
  @Internal(Uint256, { nullable: true })
  claimableAt!: bigint | null;
}
