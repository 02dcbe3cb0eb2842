import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { requireNode } from './nodes.js';
import { handler } from './schema.js';

export const onAuthorizedSignerAdded = handler(
  ValidatorState,
  'AuthorizedSignerAdded',
  async ({ args }, store) => {
    const { id } = await requireNode(store, args.nodeId);
    store.nodes.record(id, 'SIGNER_ADDED', args.signer);
    store.signers.set(args.signer, { nodeId: id, isAuthorized: true, isAnnounced: true });
  },
);
