// Finds a delegate's past with no archive node: read it at the head, and undo the logs since.
import { RoundsManager } from '../../../abi/livepeer/rounds-manager.js';
import type { Head, Log, Views } from '../../../src/sdk/index.js';
import { type Delegate, NEW_DELEGATE } from '../delegate.js';
import type { Store } from '../schema.js';
import { readDelegate } from './read.js';
import { type Undo, undosOf } from './undo.js';

/** What undoes some logs, newest first, and the round that was open before them. */
interface Undoing {
  readonly undos: Undo[];
  readonly round: number;
}

/** `logs` are newest first. `round` is the one that was open before the oldest. */
function undosOfLogs(store: Store, logs: readonly Log[], round: number): Undo[] {
  let open = round;
  const inChainOrder = logs.toReversed().flatMap((log) => {
    open = Number(store.decode(log, RoundsManager, 'NewRound')?.round ?? open);
    return undosOf(store, log, open);
  });
  return inChainOrder.reverse();
}

/** For the logs after the store's block. It reads on back to the start of that block's round. */
export async function undosSinceBlock(store: Store, head: Head): Promise<Undoing> {
  const later: Log[] = [];
  let round = 0;
  for await (const log of head.logs()) {
    if (log.blockNumber > store.block.number) later.push(log);
    else round = Number(store.decode(log, RoundsManager, 'NewRound')?.round ?? 0);
    if (round > 0) break;
  }
  return { undos: undosOfLogs(store, later, round), round };
}

export async function rewind(views: Views, address: string, undos: readonly Undo[]): Promise<Delegate> {
  const own = undos.filter((undo) => undo.address === address);
  const [atHead, changes] = await Promise.all([
    readDelegate(views, address),
    Promise.all(own.map(async ({ prepare }) => prepare(views))),
  ]);
  return changes.reduce((after, change) => change(after), atHead);
}

/** For a log of the store's block, and those after it. */
async function undosSinceLog(store: Store, head: Head, first: Log): Promise<Undo[]> {
  const logs: Log[] = [];
  for await (const log of head.logs()) {
    const order = log.blockNumber - first.blockNumber || log.logIndex - first.logIndex;
    if (order >= 0) logs.push(log);
    if (order <= 0) break;
  }
  return undosOfLogs(store, logs, store.state.round);
}

/** What the index found when it first saw an address, while `verify` runs the handlers again. */
async function recalled({ recall }: Store, address: string): Promise<Delegate | undefined> {
  const row = (await recall?.rows('FirstSight'))?.find((each) => each.address === address);
  const fields = Object.keys(NEW_DELEGATE) as (keyof Delegate)[];
  return row && { ...NEW_DELEGATE, ...Object.fromEntries(fields.map((name) => [name, row[name]])) };
}

/** An address that a late start did not come across, as it was just before a log. */
export async function delegateBefore(store: Store, address: string, log: Log): Promise<Delegate> {
  let delegate = await recalled(store, address);
  if (delegate === undefined) {
    const head = await store.head();
    delegate = await rewind(head.views, address, await undosSinceLog(store, head, log));
  }
  store.entities.FirstSight.add({ ...delegate, address });
  return delegate;
}
