import type { Settings } from '../../cli/setting.js';
import { address } from '../../cli/values.js';

/** The flags that name Powerloom's contracts, from before `--contract`. Each key is its contract's name. */
export const CONTRACT_FLAGS = {
  protocolState: {
    flag: '--protocol-state <address>',
    variable: 'PROTOCOL_STATE_CONTRACT',
    description: 'for Powerloom, the same as --contract protocolState=ADDRESS',
    read: address,
  },
  dataMarket: {
    flag: '--data-market <address>',
    variable: 'DATA_MARKET_CONTRACT',
    description: 'for Powerloom, the same as --contract dataMarket=ADDRESS',
    read: address,
  },
  validatorState: {
    flag: '--validator-state <address>',
    variable: 'VALIDATOR_STATE_CONTRACT',
    description: 'for Powerloom, the same as --contract validatorState=ADDRESS',
    read: address,
  },
} as const satisfies Settings;

export const FORMER_RPC_VARIABLE = 'POWERLOOM_RPC_URL';
