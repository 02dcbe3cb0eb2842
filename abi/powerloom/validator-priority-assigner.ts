import type { Contract } from '../../src/sdk/contract.js';

export const ValidatorPriorityAssigner = {
  name: 'assigner',
  events: {
    PrioritiesAssigned:
      'address indexed dataMarket, uint256 indexed epochId, uint256 seed, uint256 timestamp, uint256 validatorCount',
  },
  views: {},
} as const satisfies Contract;
