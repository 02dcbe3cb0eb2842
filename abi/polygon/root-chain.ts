import type { Contract } from '../../src/sdk/contract.js';
import { ProxyUpdated } from './proxy.js';

export const RootChain = {
  name: 'rootChain',
  events: {
    ProxyUpdated,
    NewHeaderBlock:
      'address indexed proposer, uint256 indexed headerBlockId, uint256 indexed reward, uint256 start, uint256 end, bytes32 root',
  },
  views: {
    currentHeaderBlock: '() view returns (uint256)',
    headerBlocks:
      '(uint256) view returns (bytes32 root, uint256 start, uint256 end, uint256 createdAt, address proposer)',
  },
} as const satisfies Contract;
