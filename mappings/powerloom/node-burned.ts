import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { handler } from './handler.js';
import { recordChange, updateUnbonding } from './nodes.js';

export const onNodeBurned = handler(ValidatorState, 'NodeBurned', async (event, store) => {
  const node = await recordChange(store, event, { kind: 'BURNED', address: event.args.from });
  store.nodes.set({ ...node, burnedAt: event.timestamp });
  updateUnbonding(store);
});
