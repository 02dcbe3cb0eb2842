import { claimableAt, unbondingEndsAt } from './cooldown.js';
import type { Store } from './schema.js';

/** A cut of the cooldown must stand this long before it is said to have freed a node. */
const CUT_STANDS_AFTER_SECONDS = 3600;

export function endsOf({ entities }: Store, burnedAt: number): { endsAt: bigint; claimableAt: bigint } {
  const periods = entities.UnbondingPeriod.all();
  return { endsAt: unbondingEndsAt(burnedAt, periods), claimableAt: claimableAt(burnedAt, periods) };
}

/** Works out again when each burned node is free. One whose stake is claimed is left as it was. */
export function updateUnbondings(store: Store): void {
  for (const { key, startedAt } of store.unbondings.open())
    store.unbondings.update(key, endsOf(store, startedAt));
}

/** Whether a cut has just freed a node that would be unbonding again if the cut were taken back now. */
export function mayResume(
  { startedAt }: { readonly startedAt: number },
  { entities, block }: Store,
): boolean {
  const [periods, now] = [entities.UnbondingPeriod.all(), block.timestamp];
  if (now >= (periods.at(-1)?.effectiveFrom ?? -Infinity) + CUT_STANDS_AFTER_SECONDS) return false;
  const rise = { effectiveFrom: now, seconds: BigInt(now - startedAt + 1) };
  return unbondingEndsAt(startedAt, [...periods, rise]) > now;
}
