import type { Contract } from '../../src/sdk/contract.js';

/** Its block numbers and lengths count Ethereum's blocks, not Arbitrum's. */
export const RoundsManager = {
  name: 'roundsManager',
  events: { NewRound: 'uint256 indexed round, bytes32 blockHash' },
  views: {
    blockNum: '() view returns (uint256)',
    currentRound: '() view returns (uint256)',
    currentRoundStartBlock: '() view returns (uint256)',
    roundLength: '() view returns (uint256)',
    lastInitializedRound: '() view returns (uint256)',
  },
} as const satisfies Contract;
