import type { Contract } from '../../src/sdk/contract.js';

export const RoundsManager = {
  name: 'roundsManager',
  events: { NewRound: 'uint256 indexed round, bytes32 blockHash' },
  views: {
    lastInitializedRound: '() view returns (uint256)',
  },
} as const satisfies Contract;
