import type { Node } from '../../src/model/node.js';
import { RegistryChange, type RegistryChangeKind } from '../../src/model/registry-change.js';
import { claimableAt, unbondingEndsAt } from '../../src/rules/unbonding.js';
import { int } from './bounds.js';
import type { Event } from './handler.js';
import type { Store } from './store.js';

const NOBODY = `0x${'0'.repeat(40)}`;

/** A node as it is minted. The stake is in no event. */
export async function newNode(store: Store, id: number, owner: string, mintedAt: number): Promise<Node> {
  const stake =
    (await store.registry.nodeInfo(id))?.stake ?? store.settings.nodePrice.values.at(-1)?.value ?? 0n;
  const unset = {
    validatorAddress: null,
    burnedAt: null,
    claimedAt: null,
    unbondingEndsAt: null,
    claimableAt: null,
  };
  return { id, owner, stake, mintedAt, ...unset };
}

/** A node that is named before any NodeMinted is read from the contract, so that no reference dangles. */
export async function requireNode(store: Store, id: number, timestamp: number): Promise<Readonly<Node>> {
  const known = store.nodes.get(id);
  if (known) return known;
  const mintedAt = (await store.registry.nodeInfo(id))?.mintedAt ?? 0n;
  const owner = (await store.registry.ownerOf(id)) ?? NOBODY;
  const node = await newNode(
    store,
    id,
    owner,
    mintedAt > 0n && mintedAt < timestamp ? Number(mintedAt) : timestamp,
  );
  store.nodes.set(node);
  return node;
}

/** Adds an event to its node's history, and gives the node. */
export async function recordChange(
  store: Store,
  { args, log, timestamp }: Event<{ nodeId: bigint }>,
  change: { kind: RegistryChangeKind; address: string; oldValidator?: string },
): Promise<Readonly<Node>> {
  const node = await requireNode(store, int(args.nodeId, 'nodeId'), timestamp);
  store.add(RegistryChange, { ...log, ...change, nodeId: node.id, timestamp });
  return node;
}

/** Works out again when each burned node is free. A node whose stake is claimed is left as it was. */
export function updateUnbonding(store: Store): void {
  const periods = store.settings.cooldown.values.map(({ effectiveFrom, value }) => ({
    effectiveFrom,
    seconds: value,
  }));
  for (const node of store.nodes.all()) {
    if (node.burnedAt === null || node.claimedAt !== null) continue;
    store.nodes.set({
      ...node,
      unbondingEndsAt: unbondingEndsAt(node.burnedAt, periods),
      claimableAt: claimableAt(node.burnedAt, periods),
    });
  }
}
