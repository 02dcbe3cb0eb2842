import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { requireNode } from './nodes.js';
import { handler } from './schema.js';

export const onAuthorizedSignerRemoved = handler(
  ValidatorState,
  'AuthorizedSignerRemoved',
  async ({ args }, store) => {
    const { id } = await requireNode(store, args.nodeId);
    store.nodes.record(id, 'SIGNER_REMOVED', args.signer);
    // A key that moves may join its new node before it leaves the old one.
    const current = store.signers.get(args.signer);
    if (current?.isAuthorized && current.nodeId !== id) return;
    store.signers.set(args.signer, { nodeId: id, isAuthorized: false, isAnnounced: false });
  },
);
