import type { Contract } from '../../src/sdk/contract.js';

/** A token's id is its validator's, and its holder is that validator's owner. */
export const StakingNFT = {
  name: 'stakingNFT',
  events: { Transfer: 'address indexed from, address indexed to, uint256 indexed tokenId' },
  views: {},
} as const satisfies Contract;
