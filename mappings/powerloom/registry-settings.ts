// Runs around each block with a registry event, so that no setting rests on a guess at what its event is called.
import { updateUnbonding } from './nodes.js';
import { SETTING_NAMES, type SettingName, type Store } from './store.js';

function currentValue(store: Store, name: SettingName): bigint {
  return store.settings[name].values.at(-1)?.value ?? 0n;
}

/** Before its first change, a setting is what the contract then reported, or 0. */
export async function beforeRegistryBlock(store: Store): Promise<void> {
  for (const name of SETTING_NAMES) {
    if (store.settings[name].values.length > 0) continue;
    const value = await store.registry.setting(name, 'before');
    if (typeof value === 'bigint' && value > 0n) store.settings[name].add(0, value);
  }
}

async function reconcile(store: Store, name: SettingName, timestamp: number): Promise<void> {
  const history = store.settings[name];
  const value = await store.registry.setting(name, 'after');
  if (value === 'pruned') {
    // With old state gone and no event to go by, today's value is the best guess for the nodes that need one.
    const isNeeded = history.values.length === 0 && [...store.nodes.all()].length > 0;
    const today = isNeeded ? await store.registry.setting(name, 'head') : undefined;
    if (typeof today === 'bigint' && today > 0n) history.add(0, today);
  } else if (value !== undefined && value !== currentValue(store, name)) {
    history.retract();
    if (value !== currentValue(store, name)) history.add(timestamp, value);
  }
}

/** Where the events and the contract disagree, the contract is right. */
export async function afterRegistryBlock(store: Store, timestamp: number): Promise<void> {
  await Promise.all(SETTING_NAMES.map((name) => reconcile(store, name, timestamp)));
  updateUnbonding(store);
}
