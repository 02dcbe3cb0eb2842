import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { withNodeOf } from './attribution.js';
import { handler } from './schema.js';

export const onBatchSubmissionsCompleted = handler(
  ProtocolState,
  'BatchSubmissionsCompleted',
  ({ args, sender }, store) =>
    withNodeOf(store, sender, (node) =>
      store.epochs.get(args.epochId).submit(node, { kind: 'COMPLETION', signer: sender }),
    ),
  { needs: 'sender', isActivity: true, where: { dataMarketAddress: DataMarket } },
);
