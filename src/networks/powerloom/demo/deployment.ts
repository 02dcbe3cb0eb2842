import { MAINNET } from '../../../../abi/powerloom/mainnet.js';

/** The part that a contract plays in a deployment. */
export type Role = 'protocolState' | 'dataMarket' | 'assigner' | 'validatorState';

/** Where a deployment's contracts are. Addresses are in lower case. */
export type Addresses = Readonly<Record<Role, string>>;

/** Mainnet's addresses, so that indexing the simulated chain takes no settings. */
export const ADDRESSES: Addresses = {
  ...MAINNET,
  assigner: '0xa8e91b4dca2f8b3caab45ee50b6076200d0f97ae',
  validatorState: '0x85573b2cf313315364fb4332f8eabc55321f201a',
};

/** A second data market, whose logs come from the same contracts. */
export const OTHER_MARKET = `0x${'0b'.repeat(20)}`;

/** The block of the parent chain at which the data market was deployed. */
export const PARENT_CHAIN_BLOCK = 24_521_654;

export const TOKEN = 10n ** 18n;
