import { Chain } from '../../chain/chain.js';
import { blockOrNull } from '../../chain/requests.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { groupBy } from '../../support/group.js';
import { type Entry, isLive, overlaps, shortPaymentsOf, UNDECIDED, withdrawn } from './entry.js';
import { judge } from './verdict.js';

/** Whether it is for a whole reward of which some has arrived. Only what was recorded after that can be for the rest. */
function isPaidInPart(entry: Entry, entries: readonly Entry[]): boolean {
  const isRecorded = entry.attempts[0]?.signedBytes === null;
  return shortPaymentsOf(entries, entry.nodeId, entry).some(({ id }) => !isRecorded || id > entry.id);
}

/**
 * Leaves each of a node's days to one entry, after a reorganisation or an import has brought in a second.
 * What is paid wins over what is pending; of two that are paid, the later is kept as a repeat.
 */
export function reconcile(entries: readonly Entry[]): Entry[] {
  const paid = groupBy(
    entries.filter(({ status }) => status === 'CONFIRMED'),
    ({ nodeId }) => nodeId,
  );
  return entries.map((entry) => {
    const rival = paid.get(entry.nodeId)?.find((other) => overlaps(other, entry));
    const isRepeat = entry.status === 'CONFIRMED' && rival !== entry;
    const isUnwanted = entry.status === 'PENDING' && (rival !== undefined || isPaidInPart(entry, entries));
    return { ...(isUnwanted ? withdrawn(entry) : entry), isRepeat };
  });
}

/** Compares every entry that is not yet final with the chain. It sends nothing and stores nothing. */
export async function review(rpc: RpcClient, entries: readonly Entry[]): Promise<Entry[]> {
  if (entries.every(({ isFinal }) => isFinal)) return [...entries];
  // Read first: a block that is in the chain afterwards, and not above this one, is there for good.
  const finalized = (await new Chain(rpc).finalized())?.number ?? -1;
  const numbers = new Set(
    entries.flatMap(({ isFinal, verdictBlock }) => (isFinal ? [] : (verdictBlock ?? []))),
  );
  const blocks = await rpc.all([...numbers].map(blockOrNull));
  const standing = new Set<string | null>(blocks.flatMap((block) => block?.header.hash ?? []));

  async function reviewed(entry: Entry): Promise<Entry> {
    const decided = standing.has(entry.verdictHash) ? entry : await judge(rpc, entry, entries);
    if (decided) return { ...decided, isFinal: (decided.verdictBlock ?? Infinity) <= finalized };
    // Its wallet may execute it again, so the node must not get the whole amount meanwhile.
    if (entry.isIndirect && entry.failure === 'SHORT')
      return { ...entry, blockNumber: null, timestamp: null, verdictBlock: null, verdictHash: null };
    // A failed entry may have a successor, and a repeat was never due, so their bytes are never sent again.
    return isLive(entry) && !entry.isRepeat ? { ...entry, ...UNDECIDED } : withdrawn(entry);
  }
  return reconcile(
    await Promise.all(entries.map(async (entry) => (entry.isFinal ? entry : reviewed(entry)))),
  );
}
