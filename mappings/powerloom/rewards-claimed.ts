import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { Claim } from '../../src/model/facts.js';
import { handler } from './handler.js';

export const onRewardsClaimed = handler(
  ProtocolState,
  'RewardsClaimed',
  ({ args, log, timestamp }, store) => {
    store.add(Claim, {
      ...log,
      kind: 'SNAPSHOTTER_CLAIM',
      nodeId: null,
      recipient: args.user,
      amount: args.amount,
      timestamp,
    });
  },
);
