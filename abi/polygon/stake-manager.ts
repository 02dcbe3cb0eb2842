import type { Contract } from '../../src/sdk/contract.js';
import { ProxyUpdated } from './proxy.js';

/** Its own events come from StakingInfo and EventsHub. */
export const StakeManager = {
  name: 'stakeManager',
  events: { ProxyUpdated },
  views: {
    currentEpoch: '() view returns (uint256)',
    withdrawalDelay: '() view returns (uint256)',
    proposerBonus: '() view returns (uint256)',
    totalStaked: '() view returns (uint256)',
    NFTCounter: '() view returns (uint256)',
    signerToValidator: '(address) view returns (uint256)',
    isValidator: '(uint256) view returns (bool)',
    ownerOf: '(uint256) view returns (address)',
    validatorReward: '(uint256) view returns (uint256)',
    delegatorsReward: '(uint256) view returns (uint256)',
    validators:
      '(uint256) view returns (uint256 selfStake, uint256 reward, uint256 activationEpoch, uint256 deactivationEpoch, uint256 jailTime, address signer, address shareContract, uint8 status, uint256 commission, uint256 lastCommissionUpdate, uint256 delegatorsReward, uint256 delegated, uint256 initialRewardPerStake)',
  },
} as const satisfies Contract;
