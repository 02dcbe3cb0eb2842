import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { withNodeOf } from './attribution.js';
import { handler, rawDataOf } from './schema.js';

export const onSnapshotBatchSubmitted = handler(
  ProtocolState,
  'SnapshotBatchSubmitted',
  ({ args: { epochId, batchCid }, sender, log }, store) =>
    withNodeOf(store, sender, (node) =>
      store.epochs
        .get(epochId)
        .submit(node, { signer: sender, batchCid, rawData: rawDataOf(batchCid, log.data) }),
    ),
  { needs: 'sender', isActivity: true, where: { dataMarketAddress: DataMarket } },
);
