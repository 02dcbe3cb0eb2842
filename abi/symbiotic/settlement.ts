import type { Contract } from '../../src/sdk/contract.js';

const COMMIT =
  '(uint8 version, uint8 requiredKeyTag, uint48 epoch, uint48 captureTimestamp, uint256 quorumThreshold, uint256 totalVotingPower, bytes32 validatorsSszMRoot) header, (bytes32 key, bytes32 value)[] extraData';

export const Settlement = {
  name: 'settlement',
  events: { SetGenesis: COMMIT, CommitValSetHeader: COMMIT },
  views: {
    getLastCommittedHeaderEpoch: '() view returns (uint48)',
    isValSetHeaderCommittedAt: '(uint48 epoch) view returns (bool)',
    getValSetHeaderAt:
      '(uint48 epoch) view returns ((uint8 version, uint8 requiredKeyTag, uint48 epoch, uint48 captureTimestamp, uint256 quorumThreshold, uint256 totalVotingPower, bytes32 validatorsSszMRoot))',
    getValSetHeaderHashAt: '(uint48 epoch) view returns (bytes32)',
    getExtraDataAt: '(uint48 epoch, bytes32 key) view returns (bytes32)',
  },
} as const satisfies Contract;
