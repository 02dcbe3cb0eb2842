import type { Capture } from '../../../mappings/symbiotic/rules/types.js';
import { truthOf } from '../../support/recording.js';

interface Place {
  chainId: number;
  address: string;
}

export interface TrueEpoch {
  epoch: number;
  start: number;
  duration: number;
  firstBlock: Record<number, number>;
  config: {
    numAggregators: number;
    numCommitters: number;
    providers: Place[];
    maxVotingPower: string;
    minInclusionVotingPower: string;
    maxValidatorsCount: number;
    requiredKeyTags: number[];
    quorumThreshold: string;
    requiredHeaderKeyTag: number;
    verificationType: number;
  };
  validators: {
    operator: string;
    power: string;
    active: boolean;
    keys: { tag: number; payload: string }[];
    vaults: { chainId: number; vault: string; power: string }[];
  }[];
  total: string;
  quorum: string;
  root: string;
  headerHash: string;
  aggregators: number[];
  committers: number[];
  simpleExtraData: Record<string, string>;
  zkExtraData: Record<string, string>;
  settlements: (Place & {
    committed: boolean;
    hash: string | null;
    transaction: string | null;
    block: number | null;
  })[];
  status: string;
  matchesCommitted: boolean | null;
}

export const truth: {
  driver: Place;
  keyRegistry: Place;
  settlements: Place[];
  operators: string[];
  epochs: TrueEpoch[];
} = truthOf('relay');

/** Only what the contracts answered for an epoch, in reverse order so that the rules have to sort it. */
export function captureOf({ epoch, start, config, validators }: TrueEpoch): Capture {
  return {
    epoch: BigInt(epoch),
    timestamp: BigInt(start),
    config: {
      ...config,
      numAggregators: BigInt(config.numAggregators),
      numCommitters: BigInt(config.numCommitters),
      maxVotingPower: BigInt(config.maxVotingPower),
      minInclusionVotingPower: BigInt(config.minInclusionVotingPower),
      maxValidatorsCount: BigInt(config.maxValidatorsCount),
      quorumShare: BigInt(config.quorumThreshold),
    },
    operators: validators.toReversed().map(({ operator, keys, vaults }) => ({
      address: operator,
      isStaked: true,
      keys,
      vaults: vaults.toReversed().map(({ chainId, vault, power }) => ({
        chainId: BigInt(chainId),
        address: vault,
        votingPower: BigInt(power),
      })),
    })),
  };
}

/** Each member of an epoch, with its roles as flags. */
export function membersOf({ validators, aggregators, committers }: TrueEpoch) {
  const active = validators.filter((validator) => validator.active);
  return validators.map((validator) => ({
    ...validator,
    isAggregator: aggregators.includes(active.indexOf(validator)),
    isCommitter: committers.includes(active.indexOf(validator)),
  }));
}

export const entriesOf = (data: Record<string, string>) =>
  Object.keys(data)
    .sort()
    .map((key) => ({ key, value: data[key] }));
