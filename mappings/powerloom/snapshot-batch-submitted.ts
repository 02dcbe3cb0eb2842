import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { handler } from './handler.js';
import { addSubmission } from './submissions.js';

export const onSnapshotBatchSubmitted = handler(
  ProtocolState,
  'SnapshotBatchSubmitted',
  (event, store) => addSubmission(store, event, 'BATCH', event.args.batchCid),
  { needs: 'sender' },
);
