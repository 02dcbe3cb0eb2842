/** Mainnet's addresses, so that indexing the simulated chain takes no settings. */
export const ADDRESSES = {
  rootChain: '0x86e4dc95c7fbdbf52e33d563bbdb00823894c287',
  stakeManager: '0x5e3ef299fddf15eaa0432e6e66473ace8c13d908',
  stakingInfo: '0xa59c847bd5ac0172ff4fe912c5d29e5a71a7512b',
  stakingNFT: '0x47cbe25bbdb40a774cc37e1da92d10c2c7ec897f',
  eventsHub: '0x6df5cb08d3f0193c768c8a01f42ac4424dc5086b',
} as const;

/** A contract through which some checkpoints are sent. */
export const FORWARDER = `0x${'0f'.repeat(20)}`;

/** Sends the transactions that change parameters or force a validator out. */
export const GOVERNANCE = `0x${'0e'.repeat(20)}`;

/** Each validator has a contract of its own that holds its delegators' shares. */
export const shareContractOf = (id: number): string => `0x5a${id.toString(16).padStart(38, '0')}`;
