import type { NodeInfo, Registry } from '../../chain/contracts.js';
import type { Node } from '../../model/node.js';
import type { MappingState } from '../../store/mapping-state.js';
import { valueOf } from '../registry-reader.js';
import type { Difference } from './difference.js';

type Value = string | number | bigint | boolean;

function differ(what: string, stored: Value, reported: Value | undefined): Difference[] {
  if (reported === undefined || String(stored) === String(reported)) return [];
  return [
    { block: null, message: `${what} is ${stored} in the database, but the contract reports ${reported}` },
  ];
}

function compareNode(node: Node, info: NodeInfo | undefined, owner: string | undefined): Difference[] {
  const isBurned = node.burnedAt !== null;
  return [
    ...differ(`Whether node ${node.id} is burned`, isBurned, info && info.burnedOn > 0n),
    ...differ(`Whether node ${node.id}'s stake is claimed`, node.claimedAt !== null, info?.claimedTokens),
    // What a burn leaves of these is not known.
    ...(isBurned ? [] : differ(`The stake of node ${node.id}`, node.stake, info?.nodePrice)),
    ...(isBurned ? [] : differ(`The owner of node ${node.id}`, node.owner, owner)),
  ];
}

/** Holds the registry against the contract's views at a block. Gives nothing if that state is pruned. */
export async function compareViews(
  registry: Registry,
  state: MappingState,
  block: number,
): Promise<Difference[] | undefined> {
  const cooldown = await registry.cooldown(block);
  if (cooldown.kind === 'pruned') return undefined;
  const living = state.nodes.filter(({ burnedAt }) => burnedAt === null);
  const active = living.filter(({ validatorAddress }) => validatorAddress !== null).map(({ id }) => id);
  const reportedActive = valueOf(await registry.activeNodes(block))?.toSorted((a, b) => Number(a - b));
  const period = state.periods.at(-1);

  const ofNodes = state.nodes.map(async (node) =>
    compareNode(
      node,
      valueOf(await registry.nodeInfo(node.id, block)),
      valueOf(await registry.ownerOf(node.id, block)),
    ),
  );
  const ofSigners = state.signers
    .filter(({ isAnnounced, nodeId }) => isAnnounced && living.some(({ id }) => id === nodeId))
    .map(async ({ id, nodeId }) =>
      differ(`The node of signer ${id}`, nodeId ?? 0, valueOf(await registry.signerToNodeId(id, block))),
    );
  return [
    ...(period ? differ('The cooldown', period.seconds, valueOf(cooldown)) : []),
    ...differ(
      'The set of active nodes',
      `{${active.join(', ')}}`,
      reportedActive && `{${reportedActive.join(', ')}}`,
    ),
    ...(await Promise.all([...ofNodes, ...ofSigners])).flat(),
  ];
}
