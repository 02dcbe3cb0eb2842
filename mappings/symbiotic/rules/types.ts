/** Addresses, hashes and keys are lower-case hex throughout, so they sort as their bytes do. */

export interface Key {
  readonly tag: number;
  readonly payload: string;
}

export interface Vault {
  readonly chainId: bigint;
  readonly address: string;
  readonly votingPower: bigint;
}

/** What the providers and the key registry said of one operator at an epoch's capture time. */
export interface Operator {
  readonly address: string;
  /** False if it is registered but `getVotingPowersAt` leaves it out. */
  readonly isStaked: boolean;
  readonly keys: readonly Key[];
  /** Over all providers, in the order of the configuration. */
  readonly vaults: readonly Vault[];
}

/** The part of the driver's configuration that decides a set. */
export interface SetConfig {
  readonly numAggregators: bigint;
  readonly numCommitters: bigint;
  /** Zero means no cap. */
  readonly maxVotingPower: bigint;
  readonly minInclusionVotingPower: bigint;
  /** Zero means no limit. */
  readonly maxValidatorsCount: bigint;
  readonly requiredKeyTags: readonly number[];
  readonly requiredHeaderKeyTag: number;
  /** The share of the total power that must sign a header, in units of 10^-18. */
  readonly quorumShare: bigint;
  readonly verificationType: number;
}

/** Everything that an epoch's set is derived from. */
export interface Capture {
  readonly epoch: bigint;
  readonly timestamp: bigint;
  readonly config: SetConfig;
  readonly operators: readonly Operator[];
}

export interface Validator {
  readonly operator: string;
  /** After the cap, if it is active. */
  readonly votingPower: bigint;
  readonly isActive: boolean;
  readonly keys: readonly Key[];
  readonly vaults: readonly Vault[];
}

export interface ExtraDatum {
  readonly key: string;
  /** Null where the rules do not determine it. */
  readonly value: string | null;
}
