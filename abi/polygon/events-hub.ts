import type { Contract } from '../../src/sdk/contract.js';
import { ProxyUpdated } from './proxy.js';
import { StakingInfo } from './staking-info.js';

export const EventsHub = {
  name: 'eventsHub',
  events: {
    ProxyUpdated,
    UpdateCommissionRate: StakingInfo.events.UpdateCommissionRate,
    ShareBurnedWithId:
      'uint256 indexed validatorId, address indexed user, uint256 indexed amount, uint256 tokens, uint256 nonce',
    DelegatorUnstakeWithId:
      'uint256 indexed validatorId, address indexed user, uint256 amount, uint256 nonce',
  },
  views: {},
} as const satisfies Contract;
