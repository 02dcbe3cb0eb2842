import type { Action } from '../../src/networks/powerloom/demo/actions.js';
import { type ChainOptions, SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';

const address = (byte: string) => `0x${byte.repeat(20)}`;
export const [OWNER, KEY_1, KEY_2, STRANGER] = [address('a0'), address('b1'), address('b2'), address('cc')];

/** A chain whose block 1 mints nodes 1 and 2, each with one key. */
export function twoNodes(options: Partial<ChainOptions> = {}) {
  const chain = new SimulatedChain(options);
  chain.mine([
    { kind: 'mint', node: 1, owner: OWNER },
    { kind: 'mint', node: 2, owner: OWNER },
    { kind: 'addSigner', node: 1, signer: KEY_1 },
    { kind: 'addSigner', node: 2, signer: KEY_2 },
  ]);
  return chain;
}

export const startDay = (day: number): Action => ({ kind: 'startDay', day });
export const release = (epoch: number): Action => ({ kind: 'release', epoch });
export const assign = (epoch: number, validatorCount = 2): Action => ({
  kind: 'assign',
  epoch,
  validatorCount,
});
export const submit = (epoch: number, sender = KEY_1): Action => ({ kind: 'submit', epoch, sender });
export const complete = (epoch: number, sender = KEY_1): Action => ({ kind: 'complete', epoch, sender });
