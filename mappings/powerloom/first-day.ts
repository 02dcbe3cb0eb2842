import type { Store } from './store.js';

/** Day 1 has no event: it starts at block 1, and is known from its first log. A later start block leaves it out. */
export function openFirstDay(store: Store, timestamp: number): void {
  if (store.day || store.fromBlock > 1) return;
  store.setDay({ id: 1, startBlock: 1, knownFromBlock: store.blockNumber, startedAt: timestamp });
}
