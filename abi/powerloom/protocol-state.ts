import type { Contract } from '../../src/sdk/contract.js';
import { Upgraded } from './proxy.js';

export const ProtocolState = {
  name: 'protocolState',
  events: {
    EpochReleased:
      'address indexed dataMarketAddress, uint256 indexed epochId, uint256 begin, uint256 end, uint256 timestamp',
    SnapshotBatchSubmitted:
      'address indexed dataMarketAddress, string batchCid, uint256 indexed epochId, uint256 timestamp',
    BatchSubmissionsCompleted:
      'address indexed dataMarketAddress, uint256 indexed epochId, uint256 timestamp',
    RewardsClaimed: 'address indexed user, uint256 amount, uint256 timestamp',
    Upgraded,
  },
  views: {
    validatorPriorityAssigner: '() view returns (address)',
    validatorState: '() view returns (address)',
  },
} as const satisfies Contract;
