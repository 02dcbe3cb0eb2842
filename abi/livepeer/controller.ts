import type { Contract } from '../../src/sdk/contract.js';

/** The proxies emit nothing when they are upgraded: each looks up its code here, under its name and `Target`. */
export const Controller = {
  name: 'controller',
  events: { SetContractInfo: 'bytes32 id, address contractAddress, bytes20 gitCommitHash' },
  views: {},
} as const satisfies Contract;
