import type { Contract } from '../../src/sdk/contract.js';
import { Upgraded } from './proxy.js';

export const ValidatorState = {
  name: 'validatorState',
  events: {
    NodeMinted: 'address indexed to, uint256 nodeId',
    ValidatorAddressChanged: 'uint256 nodeId, address oldValidator, address newValidator',
    AuthorizedSignerAdded: 'uint256 indexed nodeId, address indexed signer',
    AuthorizedSignerRemoved: 'uint256 indexed nodeId, address indexed signer',
    NodeBurned: 'address indexed from, uint256 nodeId',
    ConfigurationUpdated: 'string paramName, uint256 newValue',
    ValidatorTokensClaimed: 'address indexed claimer, uint256 nodeId, uint256 amount',
    Upgraded,
  },
  views: {
    signerToNodeId: '(address) view returns (uint256)',
    nodeIdToOwner: '(uint256) view returns (address)',
    validatorTokenClaimCooldown: '() view returns (uint256)',
    nodePrice: '() view returns (uint256)',
    getActiveValidatorNodes: '() view returns (uint256[])',
    getAuthorizedSigners: '(uint256) view returns (address[])',
    nodeInfo:
      '(uint256) view returns (address validatorAddress, string libP2pAddress, uint256 nodePrice, uint256 mintedOn, uint256 burnedOn, uint256 lastUpdated, bool active, bool claimedTokens)',
  },
} as const satisfies Contract;
