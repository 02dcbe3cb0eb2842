import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { changeNode, requireNode } from './nodes.js';
import { handler } from './schema.js';

export const onValidatorTokensClaimed = handler(
  ValidatorState,
  'ValidatorTokensClaimed',
  async ({ args, timestamp }, store) => {
    const { id } = changeNode(store, await requireNode(store, args.nodeId), { claimedAt: timestamp });
    store.nodes.record(id, 'CLAIMED', args.claimer);
    store.unbondings.claim(String(id));
    store.payouts.add({ kind: 'STAKE_RETURN', node: id, recipient: args.claimer, amount: args.amount });
  },
);
