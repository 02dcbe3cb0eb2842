// Facts that the API shows only through the entities that follow from them.
import { Entity, Internal } from './decorators.js';
import { Fact, LogFact } from './history.js';
import type { PayoutKind } from './payout.js';
import { Bytes, Int, Int53, Text, Uint256 } from './value-types.js';

/** Every DayStartedEvent, also one that repeats a day or comes before the start block. */
@Entity({ table: 'day_starts' })
export class DayStart extends LogFact {
  @Internal(Int) dayId!: number;
  @Internal(Int53) timestamp!: number;
}

@Entity({ table: 'epoch_releases' })
export class EpochRelease extends LogFact {
  @Internal(Uint256) epochId!: bigint;
  @Internal(Int) dayId!: number;
  @Internal(Uint256) sourceBegin!: bigint;
  @Internal(Uint256) sourceEnd!: bigint;
  @Internal(Int53) timestamp!: number;
}

@Entity({ table: 'epoch_assignments' })
export class EpochAssignment extends LogFact {
  @Internal(Uint256) epochId!: bigint;
  @Internal(Int) dayId!: number;
  @Internal(Uint256) seed!: bigint;
  @Internal(Int) validatorCount!: number;
  @Internal(Int53) timestamp!: number;
}

/** Tokens claimed from one of the contracts. */
@Entity({ table: 'claims' })
export class Claim extends LogFact {
  @Internal(Text) kind!: Exclude<PayoutKind, 'VALIDATOR_REWARD'>;
  @Internal(Int, { nullable: true }) nodeId!: number | null;
  @Internal(Bytes) recipient!: string;
  @Internal(Uint256) amount!: bigint;
  @Internal(Int53) timestamp!: number;
}

/** Every ConfigurationUpdated of the registry, whatever it names. */
@Entity({ table: 'setting_changes' })
export class SettingChange extends LogFact {
  @Internal(Text) name!: string;
  @Internal(Uint256) value!: bigint;
  @Internal(Int53) timestamp!: number;
  /** The log's data, kept only where `name` could not hold it exactly. */
  @Internal(Bytes, { nullable: true }) rawData!: string | null;
}

/** One value of the price of a node. */
@Entity({ table: 'node_prices' })
export class NodePrice extends Fact {
  @Internal(Int53) effectiveFrom!: number;
  @Internal(Uint256) amount!: bigint;
}
