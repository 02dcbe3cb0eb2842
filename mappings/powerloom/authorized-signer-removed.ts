import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { handler } from './handler.js';
import { recordChange } from './nodes.js';

export const onAuthorizedSignerRemoved = handler(
  ValidatorState,
  'AuthorizedSignerRemoved',
  async (event, store) => {
    const { signer } = event.args;
    const node = await recordChange(store, event, { kind: 'SIGNER_REMOVED', address: signer });
    // A key that moves may join its new node before it leaves the old one.
    const current = store.signers.get(signer);
    if (current?.isAuthorized && current.nodeId !== node.id) return;
    store.signers.set({ id: signer, nodeId: node.id, isAuthorized: false, isAnnounced: false });
  },
);
