import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { int, type Output, type Reading, valueOf, type Views } from '../../src/sdk/index.js';
import type { Node, Store } from './schema.js';

const NOBODY = `0x${'0'.repeat(40)}`;

/** A view after this block or, where that state is pruned, at the head. */
async function hereOrAtHead<Value>(
  views: Views,
  read: (at: Views) => Promise<Reading<Value>>,
): Promise<Value | undefined> {
  const reading = await read(views);
  return valueOf(reading.kind === 'pruned' ? await read(views.at('latest')) : reading);
}

function infoOf(
  { views }: Store,
  id: number,
): Promise<Output<typeof ValidatorState.views.nodeInfo> | undefined> {
  return hereOrAtHead(views, (at) => at.attempt(ValidatorState, 'nodeInfo', id));
}

/** A node as it is minted. The stake is in no event. */
export async function addNode(
  store: Store,
  id: number,
  minted: { owner: string; mintedAt: number },
): Promise<Node> {
  const stake = (await infoOf(store, id))?.nodePrice ?? store.entities.NodePrice.all().at(-1)?.amount ?? 0n;
  return store.nodes.add(id, { ...minted, stake, status: 'MINTED' });
}

/** A node that is named before any NodeMinted is read from the contract, so that no reference dangles. */
export async function requireNode(store: Store, nodeId: bigint | number): Promise<Node> {
  const id = int(nodeId, 'nodeId');
  const known = store.nodes.get(id);
  if (known) return known;
  const { timestamp } = store.block;
  const mintedOn = (await infoOf(store, id))?.mintedOn ?? 0n;
  const owner =
    (await hereOrAtHead(store.views, (at) => at.attempt(ValidatorState, 'nodeIdToOwner', id))) ?? NOBODY;
  return addNode(store, id, {
    owner,
    mintedAt: mintedOn > 0n && mintedOn < timestamp ? Number(mintedOn) : timestamp,
  });
}

function statusOf({ claimedAt, burnedAt, validatorAddress }: Node): Node['status'] {
  if (claimedAt !== null) return 'WITHDRAWN';
  if (burnedAt !== null) return 'UNBONDING';
  return validatorAddress === null ? 'MINTED' : 'ACTIVE';
}

/** Changes a node, and gives it the status that follows. */
export function changeNode({ nodes }: Store, node: Node, change: Partial<Node>): Node {
  return nodes.update(node.id, { ...change, status: statusOf({ ...node, ...change }) });
}
