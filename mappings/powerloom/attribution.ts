// Which node a submission is for. A validator address may sign with no event to say so, so the contract is asked
// of any sender that no event places.
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { type Log, valueOf, type Views } from '../../src/sdk/index.js';
import { requireNode } from './nodes.js';
import type { Store } from './schema.js';

const LARGEST_NODE = 2n ** 31n - 1n;

/** What has been learnt of senders. It only spares calls, so it need not survive a restart. */
interface Senders {
  /** Those that the contract has had to be asked about. */
  readonly unplaced: Set<string>;
  /** What the contract says of one, and the last block of a batch that this is known to hold for. */
  readonly placed: Map<string, { readonly nodeId: number | null; readonly until: number }>;
}

const sendersByStore = new WeakMap<Store, Senders>();

export function sendersOf(store: Store): Senders {
  const senders = sendersByStore.get(store) ?? { unplaced: new Set(), placed: new Map() };
  sendersByStore.set(store, senders);
  return senders;
}

export function viewsAfter({ views }: Store, { blockNumber, blockHash }: Log): Views {
  return views.at({ number: blockNumber, hash: blockHash });
}

async function nodeAt(store: Store, views: Views, signer: string): Promise<number | null> {
  let reading = await views.attempt(ValidatorState, 'signerToNodeId', signer);
  if (reading.kind === 'pruned')
    reading = await store.views.at('latest').attempt(ValidatorState, 'signerToNodeId', signer);
  const nodeId = valueOf(reading) ?? 0n;
  return nodeId > 0n && nodeId <= LARGEST_NODE ? Number(nodeId) : null;
}

/** The signer's logs in this batch after this block, up to the registry's next event. */
function laterLogsOf({ batch, block, addresses }: Store, signer: string): Log[] {
  const later = batch.filter(({ blockNumber }) => blockNumber > block.number);
  const nextEvent =
    later.find(({ address }) => address === addresses.validatorState)?.blockNumber ?? Infinity;
  return later.filter((log) => log.sender === signer && log.blockNumber < nextEvent);
}

/** What an earlier run found while it could still read state that is now pruned. It beats asking at the head. */
async function recalledNode({ recall, views }: Store, signer: string): Promise<number | null | undefined> {
  if (!recall || (await views.attempt(ValidatorState, 'signerToNodeId', signer)).kind !== 'pruned')
    return undefined;
  return (await recall.submissions()).findLast(({ signerId }) => signerId === signer)?.nodeId;
}

/**
 * Asking for every submission would double the calls. So it asks at the first and the last of the signer's
 * submissions before the registry's next event, and halves that stretch for as long as the answers differ.
 */
async function askForNode(store: Store, signer: string): Promise<number | null> {
  const { placed, unplaced } = sendersOf(store);
  const known = placed.get(signer);
  if (known && store.block.number <= known.until) return known.nodeId;
  const recalled = await recalledNode(store, signer);
  if (recalled !== undefined) return recalled;
  unplaced.add(signer);
  const later = laterLogsOf(store, signer);
  const askAtLast = (): Promise<number | null> | undefined => {
    const last = later.at(-1);
    return last && nodeAt(store, viewsAfter(store, last), signer);
  };
  const [nodeId, atLast] = await Promise.all([nodeAt(store, store.views, signer), askAtLast()]);
  for (let answer = atLast; answer !== undefined && answer !== nodeId; answer = await askAtLast())
    later.length >>= 1;
  placed.set(signer, { nodeId, until: later.at(-1)?.blockNumber ?? store.block.number });
  return nodeId;
}

async function place(store: Store, sender: string): Promise<number | null> {
  const nodeId = await askForNode(store, sender);
  if (nodeId !== null) await requireNode(store, nodeId);
  const lastNodeId = nodeId ?? store.signers.get(sender)?.nodeId ?? null;
  store.signers.set(sender, { nodeId: lastNodeId, isAuthorized: nodeId !== null, isAnnounced: false });
  return nodeId;
}

/** Calls `use` with the node that a sender belongs to at this log, if any. Nearly always that takes no waiting. */
export function withNodeOf(
  store: Store,
  sender: string,
  use: (node: number | null) => void,
): void | Promise<void> {
  const signer = store.signers.get(sender);
  if (!signer?.isAnnounced) return place(store, sender).then(use);
  use(signer.nodeId);
}
