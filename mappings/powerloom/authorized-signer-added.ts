import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { handler } from './handler.js';
import { recordChange } from './nodes.js';

export const onAuthorizedSignerAdded = handler(
  ValidatorState,
  'AuthorizedSignerAdded',
  async (event, store) => {
    const { signer } = event.args;
    const node = await recordChange(store, event, { kind: 'SIGNER_ADDED', address: signer });
    store.signers.set({ id: signer, nodeId: node.id, isAuthorized: true, isAnnounced: true });
  },
);
