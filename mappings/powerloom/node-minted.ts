import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { int } from '../../src/sdk/index.js';
import { addNode } from './nodes.js';
import { handler } from './schema.js';

export const onNodeMinted = handler(ValidatorState, 'NodeMinted', async ({ args, timestamp }, store) => {
  const id = int(args.nodeId, 'nodeId');
  const minted = { owner: args.to, mintedAt: timestamp };
  if (store.nodes.get(id)) store.nodes.update(id, minted);
  else await addNode(store, id, minted);
  store.nodes.record(id, 'MINTED', args.to);
});
