import type { Contract } from '../../src/sdk/contract.js';

export const DataMarket = {
  name: 'dataMarket',
  events: {
    DayStartedEvent: 'uint256 dayId, uint256 timestamp',
  },
  views: {
    // A block number of the parent chain: reported in exports, never used as a bound.
    deploymentBlockNumber: '() view returns (uint256)',
  },
} as const satisfies Contract;
