import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { handler } from './handler.js';
import { addSubmission } from './submissions.js';

export const onBatchSubmissionsCompleted = handler(
  ProtocolState,
  'BatchSubmissionsCompleted',
  (event, store) => addSubmission(store, event, 'COMPLETION', null),
  { needs: 'sender' },
);
