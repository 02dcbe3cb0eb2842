import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { changeNode, requireNode } from './nodes.js';
import { handler } from './schema.js';
import { endsOf } from './unbondings.js';

export const onNodeBurned = handler(ValidatorState, 'NodeBurned', async ({ args, timestamp }, store) => {
  const node = changeNode(store, await requireNode(store, args.nodeId), { burnedAt: timestamp });
  store.nodes.record(node.id, 'BURNED', args.from);
  if (node.claimedAt !== null) return;
  const terms = { node: node.id, holder: node.owner ?? args.from, amount: node.stake, isOwn: true };
  store.unbondings.start(String(node.id), { ...terms, ...endsOf(store, timestamp) });
});
