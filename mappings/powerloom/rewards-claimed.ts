import { ProtocolState } from '../../abi/powerloom/protocol-state.js';
import { handler } from './schema.js';

export const onRewardsClaimed = handler(
  ProtocolState,
  'RewardsClaimed',
  ({ args }, { payouts }) =>
    payouts.add({ kind: 'SNAPSHOTTER_CLAIM', node: null, recipient: args.user, amount: args.amount }),
  { isActivity: true },
);
