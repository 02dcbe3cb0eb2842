import type { Addresses } from '../../../sdk/contract.js';
import { MAINNET } from '../../../../abi/powerloom/mainnet.js';

/** Not mainnet's 7869, so that simulated data can never pass for real. */
export const DEMO_CHAIN_ID = 78_690_001;

/** Mainnet's addresses, so that indexing the simulated chain takes no settings. */
export const ADDRESSES: Addresses = {
  ...MAINNET,
  assigner: '0xa8e91b4dca2f8b3caab45ee50b6076200d0f97ae',
  validatorState: '0x85573b2cf313315364fb4332f8eabc55321f201a',
};

/** A second data market, whose logs come from the same contracts. */
export const OTHER_MARKET = `0x${'0b'.repeat(20)}`;

/** Sends the transactions that name no sender. */
export const OPERATOR = `0x${'0a'.repeat(20)}`;

export const TOKEN = 10n ** 18n;
