import type { Head } from '../../../src/sdk/index.js';
import { addOrchestrator, saveDelegate } from '../orchestrators.js';
import { readPool } from '../pool.js';
import type { Store } from '../schema.js';
import { rewind, undosSinceBlock } from './rewind.js';

/** Finds the members of the pool, and every address whose stake has changed since, as they were at the first block. */
export async function startFromViews(head: Head, store: Store): Promise<void> {
  const [pool, { undos, round }] = await Promise.all([readPool(head.views), undosSinceBlock(store, head)]);
  const addresses = [...new Set([...pool, ...undos.map(({ address }) => address)])].sort();
  const delegates = await Promise.all(
    addresses.map(async (address) => [address, await rewind(head.views, address, undos)] as const),
  );

  Object.assign(store.state, { round, startRound: round, isLateStart: true });
  for (const [address, delegate] of delegates) {
    (delegate.isInPool || delegate.bonded > 0n ? addOrchestrator : saveDelegate)(store, address, delegate);
  }
}
