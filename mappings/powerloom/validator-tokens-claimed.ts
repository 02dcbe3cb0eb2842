import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { Claim } from '../../src/model/facts.js';
import { handler } from './handler.js';
import { recordChange } from './nodes.js';

export const onValidatorTokensClaimed = handler(
  ValidatorState,
  'ValidatorTokensClaimed',
  async (event, store) => {
    const { args, log, timestamp } = event;
    const node = await recordChange(store, event, { kind: 'CLAIMED', address: args.claimer });
    store.nodes.set({ ...node, claimedAt: timestamp, claimableAt: null });
    store.add(Claim, {
      ...log,
      kind: 'STAKE_RETURN',
      nodeId: node.id,
      recipient: args.claimer,
      amount: args.amount,
      timestamp,
    });
  },
);
