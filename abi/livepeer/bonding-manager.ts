import type { Contract } from '../../src/sdk/contract.js';

/** "Transcoder" is the contracts' word for an orchestrator. */
export const BondingManager = {
  name: 'bondingManager',
  events: {
    TranscoderActivated: 'address indexed transcoder, uint256 activationRound',
    TranscoderDeactivated: 'address indexed transcoder, uint256 deactivationRound',
    TranscoderUpdate: 'address indexed transcoder, uint256 rewardCut, uint256 feeShare',
    Reward: 'address indexed transcoder, uint256 amount',
    TreasuryReward: 'address indexed transcoder, address treasury, uint256 amount',
    RewardCallerSet: 'address indexed transcoder, address indexed rewardCaller',
    Bond: 'address indexed newDelegate, address indexed oldDelegate, address indexed delegator, uint256 additionalAmount, uint256 bondedAmount',
    Unbond:
      'address indexed delegate, address indexed delegator, uint256 unbondingLockId, uint256 amount, uint256 withdrawRound',
    Rebond: 'address indexed delegate, address indexed delegator, uint256 unbondingLockId, uint256 amount',
    TransferBond:
      'address indexed oldDelegator, address indexed newDelegator, uint256 oldUnbondingLockId, uint256 newUnbondingLockId, uint256 amount',
    WithdrawStake:
      'address indexed delegator, uint256 unbondingLockId, uint256 amount, uint256 withdrawRound',
    WithdrawFees: 'address indexed delegator, address recipient, uint256 amount',
    EarningsClaimed:
      'address indexed delegate, address indexed delegator, uint256 rewards, uint256 fees, uint256 startRound, uint256 endRound',
  },
  views: {
    getFirstTranscoderInPool: '() view returns (address)',
    getNextTranscoderInPool: '(address) view returns (address)',
    transcoderTotalStake: '(address) view returns (uint256)',
    pendingStake: '(address, uint256) view returns (uint256)',
    getTranscoder:
      '(address) view returns (uint256 lastRewardRound, uint256 rewardCut, uint256 feeShare, uint256 lastActiveStakeUpdateRound, uint256 activationRound, uint256 deactivationRound, uint256 activeCumulativeRewards, uint256 cumulativeRewards, uint256 cumulativeFees, uint256 lastFeeRound)',
    transcoderToRewardCaller: '(address) view returns (address)',
    getTranscoderEarningsPoolForRound:
      '(address, uint256) view returns (uint256 totalStake, uint256 rewardCut, uint256 feeShare, uint256 rewardFactor, uint256 feeFactor)',
    getDelegator:
      '(address) view returns (uint256 bondedAmount, uint256 fees, address delegate, uint256 delegatedAmount, uint256 startRound, uint256 lastClaimRound, uint256 nextUnbondingLockId)',
    getDelegatorUnbondingLock: '(address, uint256) view returns (uint256 amount, uint256 withdrawRound)',
  },
} as const satisfies Contract;
