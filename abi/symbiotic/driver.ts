import type { Contract } from '../../src/sdk/contract.js';

/** The contract that numbers a network's epochs, and keeps the history of its configuration. */
export const Driver = {
  name: 'driver',
  events: {},
  views: {
    getCurrentEpoch: '() view returns (uint48)',
    getEpochIndex: '(uint48 time) view returns (uint48)',
    getEpochStart: '(uint48 epoch) view returns (uint48)',
    getConfigAt:
      '(uint48 time) view returns ((uint208 numAggregators, uint208 numCommitters, uint48 committerSlotDuration, (uint64 chainId, address addr)[] votingPowerProviders, (uint64 chainId, address addr) keysProvider, (uint64 chainId, address addr)[] settlements, uint256 maxVotingPower, uint256 minInclusionVotingPower, uint208 maxValidatorsCount, uint8[] requiredKeyTags, (uint8 keyTag, uint248 quorumThreshold)[] quorumThresholds, uint8 requiredHeaderKeyTag, uint32 verificationType))',
  },
} as const satisfies Contract;

/** In 1.0.0-rc.0, the same selector answers with a configuration that has no `committerSlotDuration`. */
export const DriverRc0 = {
  name: 'driver',
  events: {},
  views: {
    getConfigAt:
      '(uint48 time) view returns ((uint208 numAggregators, uint208 numCommitters, (uint64 chainId, address addr)[] votingPowerProviders, (uint64 chainId, address addr) keysProvider, (uint64 chainId, address addr)[] settlements, uint256 maxVotingPower, uint256 minInclusionVotingPower, uint208 maxValidatorsCount, uint8[] requiredKeyTags, (uint8 keyTag, uint248 quorumThreshold)[] quorumThresholds, uint8 requiredHeaderKeyTag, uint32 verificationType))',
  },
} as const satisfies Contract;

/** The first words of that answer, which tell its two forms apart. */
export const DriverWords = {
  name: 'driver',
  events: {},
  views: {
    getConfigAt:
      '(uint48 time) view returns (uint256 offset, uint256[3] first, uint256 fourth, uint256 fifth)',
  },
} as const satisfies Contract;
