import type { Contract } from '../../src/sdk/contract.js';
import { Upgraded } from './proxy.js';

export const DataMarket = {
  name: 'dataMarket',
  events: {
    DayStartedEvent: 'uint256 dayId, uint256 timestamp',
    Upgraded,
  },
  views: {
    // A block number of the parent chain: reported in exports, never used as a bound.
    deploymentBlockNumber: '() view returns (uint256)',
    protocolState: '() view returns (address)',
    dayCounter: '() view returns (uint256)',
    currentEpoch: '() view returns (uint256 begin, uint256 end, uint256 epochId)',
    epochInfo: '(uint256) view returns (uint256 timestamp, uint256 blocknumber, uint256 epochEnd)',
    getEpochIdToBatchCids: '(uint256) view returns (string[])',
    epochIdToBatchSubmissionsCompleted: '(uint256) view returns (bool)',
  },
} as const satisfies Contract;
