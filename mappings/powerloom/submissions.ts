import { Submission, type SubmissionKind } from '../../src/model/submission.js';
import { rawDataOf } from './bounds.js';
import type { Event } from './handler.js';
import { requireNode } from './nodes.js';
import type { Store } from './store.js';

/** A validator address may sign with no event to say so, so the contract is asked of any sender that none places. */
async function askForNode(store: Store, sender: string, timestamp: number): Promise<number | null> {
  const nodeId = await store.registry.nodeOf(sender);
  if (nodeId !== null) await requireNode(store, nodeId, timestamp);
  const lastNodeId = nodeId ?? store.signers.get(sender)?.nodeId ?? null;
  store.signers.set({ id: sender, nodeId: lastNodeId, isAuthorized: nodeId !== null, isAnnounced: false });
  return nodeId;
}

/** Credits a submission to the node that its sender belongs to at this log. With none, it is still kept. */
export async function addSubmission(
  store: Store,
  { args, log, timestamp, sender, data }: Event<{ epochId: bigint }>,
  kind: SubmissionKind,
  batchCid: string | null,
): Promise<void> {
  const signer = store.signers.get(sender);
  store.add(Submission, {
    kind,
    epochId: args.epochId,
    dayId: store.dayId,
    signerId: sender,
    nodeId: signer?.isAnnounced ? signer.nodeId : await askForNode(store, sender, timestamp),
    batchCid,
    rawData: batchCid === null ? null : rawDataOf(batchCid, data),
    timestamp,
    ...log,
  });
}
