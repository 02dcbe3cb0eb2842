import type { Contract } from '../../src/sdk/contract.js';
import { Upgraded } from './proxy.js';

export const ValidatorPriorityAssigner = {
  name: 'assigner',
  events: {
    PrioritiesAssigned:
      'address indexed dataMarket, uint256 indexed epochId, uint256 seed, uint256 timestamp, uint256 validatorCount',
    ValidatorPriorityCountUpdated: 'uint256 indexed newCount, uint256 indexed oldCount',
    Upgraded,
  },
  views: {},
} as const satisfies Contract;
