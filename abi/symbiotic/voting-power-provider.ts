import type { Contract } from '../../src/sdk/contract.js';

export const VotingPowerProvider = {
  name: 'votingPowerProvider',
  events: {},
  views: {
    getOperatorsAt: '(uint48 time) view returns (address[])',
    getVotingPowersAt:
      '(bytes[] extraData, uint48 time) view returns ((address operator, (address vault, uint256 value)[] vaults)[])',
  },
} as const satisfies Contract;
