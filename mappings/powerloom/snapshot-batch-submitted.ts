import { DataMarket } from '../../abi/powerloom/data-market.js';
import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { withNodeOf } from './attribution.js';
import { handler, rawDataOf } from './schema.js';
import { takeTurn } from './turns.js';

export const onSnapshotBatchSubmitted = handler(
  ProtocolState,
  'SnapshotBatchSubmitted',
  ({ args: { epochId, batchCid }, sender, log }, store) =>
    withNodeOf(store, sender, (node) => {
      const epoch = store.epochs.get(epochId);
      const batch = { signer: sender, batchCid, rawData: rawDataOf(batchCid, log.data) };
      takeTurn(epoch, node, () => epoch.submit(node, batch));
    }),
  { needs: 'sender', isActivity: true, where: { dataMarketAddress: DataMarket } },
);
