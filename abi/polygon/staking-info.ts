import type { Contract } from '../../src/sdk/contract.js';

/** Every `total` is that of the whole network. */
export const StakingInfo = {
  name: 'stakingInfo',
  events: {
    Staked:
      'address indexed signer, uint256 indexed validatorId, uint256 nonce, uint256 indexed activationEpoch, uint256 amount, uint256 total, bytes signerPubkey',
    SignerChange:
      'uint256 indexed validatorId, uint256 nonce, address indexed oldSigner, address indexed newSigner, bytes signerPubkey',
    Restaked: 'uint256 indexed validatorId, uint256 amount, uint256 total',
    UnstakeInit:
      'address indexed user, uint256 indexed validatorId, uint256 nonce, uint256 deactivationEpoch, uint256 indexed amount',
    Unstaked: 'address indexed user, uint256 indexed validatorId, uint256 amount, uint256 total',
    ClaimRewards: 'uint256 indexed validatorId, uint256 indexed amount, uint256 indexed totalAmount',
    ShareMinted: 'uint256 indexed validatorId, address indexed user, uint256 indexed amount, uint256 tokens',
    ShareBurned: 'uint256 indexed validatorId, address indexed user, uint256 indexed amount, uint256 tokens',
    DelegatorUnstaked: 'uint256 indexed validatorId, address indexed user, uint256 amount',
    DelegatorClaimedRewards: 'uint256 indexed validatorId, address indexed user, uint256 indexed rewards',
    DynastyValueChange: 'uint256 newDynasty, uint256 oldDynasty',
    ProposerBonusChange: 'uint256 newProposerBonus, uint256 oldProposerBonus',
    // EventsHub took this one over in March 2021.
    UpdateCommissionRate:
      'uint256 indexed validatorId, uint256 indexed newCommissionRate, uint256 indexed oldCommissionRate',
  },
  views: {},
} as const satisfies Contract;
