import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { int } from './bounds.js';
import { handler } from './handler.js';
import { newNode, recordChange } from './nodes.js';

export const onNodeMinted = handler(ValidatorState, 'NodeMinted', async (event, store) => {
  const { args, timestamp } = event;
  const id = int(args.nodeId, 'nodeId');
  const node = store.nodes.get(id) ?? (await newNode(store, id, args.to, timestamp));
  store.nodes.set({ ...node, owner: args.to, mintedAt: timestamp });
  await recordChange(store, event, { kind: 'MINTED', address: args.to });
});
