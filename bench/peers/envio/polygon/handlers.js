import { indexer } from 'envio';
import { signersOf } from '../../signers.js';

indexer.onEvent(
  { contract: 'RootChain', event: 'NewHeaderBlock', fields: { block: [], transaction: ['input'] } },
  async ({ event, context }) => {
    // Envio runs each handler twice, and the signatures need recovering only once.
    if (context.isPreload) return;
    const id = `${event.block.number}-${event.logIndex}`;
    const { proposer, reward, root } = event.params;
    context.Checkpoint.set({ id, proposer, reward, root });
    signersOf(event.transaction.input).forEach((signer, place) =>
      context.Signature.set({ id: `${id}-${place}`, checkpoint: id, signer }),
    );
  },
);
