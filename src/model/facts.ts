// Rows that the API shows only through the entities that follow from them.
import type { NodeId } from '../rules/node-id.js';
import { Entity, Internal, Key } from './decorators.js';
import { Fact, LogFact, Version } from './history.js';
import { Bytes, Int, Int53, listOf, NodeKey, Text, Uint256 } from './value-types.js';

/** Every event that starts a day, also one that repeats a day or comes before the start block. */
@Entity({ table: 'day_starts' })
export class DayStart extends LogFact {
  @Internal(Int) dayId!: number;
  @Internal(Int53) timestamp!: number;
}

/** An epoch's start. Where time alone started it, it has no transaction. */
@Entity({ table: 'epoch_releases' })
export class EpochRelease extends LogFact {
  @Internal(Uint256) epochId!: bigint;
  @Internal(Int) dayId!: number;
  @Internal(Int53) timestamp!: number;
}

/** A ranking of the nodes for an epoch. */
@Entity({ table: 'epoch_assignments' })
export class EpochAssignment extends LogFact {
  @Internal(Uint256) epochId!: bigint;
  @Internal(Int) dayId!: number;
  @Internal(Int) validatorCount!: number;
  @Internal(Int53) timestamp!: number;
}

/** A new value of the counter by which the contracts free stake. The ends of unbondings are estimated from it. */
@Entity({ table: 'epoch_ticks' })
export class EpochTick extends Fact {
  @Internal(Uint256) epoch!: bigint;
  @Internal(Int53) timestamp!: number;
  /** How long the epochs from here on will take, where the contracts say. */
  @Internal(Int, { nullable: true }) seconds!: number | null;
}

/** What some nodes earned by one log. The lists run side by side, and an amount that cannot be known is null. */
@Entity({ table: 'reward_lists' })
export class RewardList extends LogFact {
  @Internal(Int) dayId!: number;
  @Internal(listOf(NodeKey)) nodeIds!: NodeId[];
  @Internal(listOf(Uint256)) amounts!: (bigint | null)[];
  @Internal(listOf(Uint256)) operatorAmounts!: (bigint | null)[];
  @Internal(listOf(Uint256)) commissions!: (bigint | null)[];
}

/** Tokens claimed from one of the contracts. */
@Entity({ table: 'claims' })
export class Claim extends LogFact {
  @Internal(Text) kind!: string;
  @Internal(NodeKey, { nullable: true }) nodeId!: NodeId | null;
  @Internal(Bytes) recipient!: string;
  @Internal(Uint256) amount!: bigint;
  @Internal(Int53) timestamp!: number;
}

/** One value that handlers carry from block to block. */
@Entity({ table: 'variables' })
export class Variable extends Version {
  @Key(Text, 'text', 'Its name.') id!: string;
  /** JSON, in which a bigint is an object with the one key `$bigint`. */
  @Internal(Text) value!: string;
}
