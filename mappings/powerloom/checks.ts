import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { type Compare, valueOf } from '../../src/sdk/index.js';
import type { Node, Store } from './schema.js';

async function checkNode({ views }: Store, node: Node, compare: Compare): Promise<void> {
  const [info, owner] = await Promise.all([
    views.attempt(ValidatorState, 'nodeInfo', node.id).then(valueOf),
    views.attempt(ValidatorState, 'nodeIdToOwner', node.id).then(valueOf),
  ]);
  compare(`Whether node ${node.id} is burned`, node.burnedAt !== null, info && info.burnedOn > 0n);
  compare(`Whether node ${node.id}'s stake is claimed`, node.claimedAt !== null, info?.claimedTokens);
  // What a burn leaves of these is not known.
  if (node.burnedAt !== null) return;
  compare(`The stake of node ${node.id}`, node.stake, info?.nodePrice);
  compare(`The owner of node ${node.id}`, node.owner, owner);
}

export async function check(store: Store, compare: Compare): Promise<void> {
  const { nodes, signers, views } = store;
  const cooldown = store.entities.UnbondingPeriod.all().at(-1)?.seconds;
  const reportedCooldown = valueOf(await views.attempt(ValidatorState, 'validatorTokenClaimCooldown'));
  if (cooldown !== undefined) compare('The cooldown', cooldown, reportedCooldown);

  const active = nodes.all().flatMap(({ id, status }) => (status === 'ACTIVE' ? id : []));
  const reported = valueOf(await views.attempt(ValidatorState, 'getActiveValidatorNodes'));
  const sorted = reported?.toSorted((a, b) => Number(a - b));
  compare('The set of active nodes', `{${active.join(', ')}}`, sorted && `{${sorted.join(', ')}}`);

  for (const node of nodes.all()) await checkNode(store, node, compare);
  for (const { id, nodeId, isAnnounced } of signers.all()) {
    if (!isAnnounced || nodeId === null || nodes.get(nodeId)?.burnedAt !== null) continue;
    compare(
      `The node of signer ${id}`,
      nodeId,
      valueOf(await views.attempt(ValidatorState, 'signerToNodeId', id)),
    );
  }
}
