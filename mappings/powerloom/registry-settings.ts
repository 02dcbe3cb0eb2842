// Runs around each block with a registry event, so that no setting rests on a guess at what its event is called.
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { valueOf } from '../../src/sdk/index.js';
import { aroundBlock, type Store } from './schema.js';
import { updateUnbondings } from './unbondings.js';

/** One of the registry's settings, with the values that it has had in chain order. */
interface Setting {
  readonly view: 'validatorTokenClaimCooldown' | 'nodePrice';
  values(): readonly { readonly effectiveFrom: number; readonly value: bigint }[];
  add(effectiveFrom: number, value: bigint): void;
  retract(): void;
  /** The value from time 0 that the index holds, while it is being verified. */
  recall(): Promise<bigint | undefined> | undefined;
}

const isFirst = ({ effectiveFrom }: { effectiveFrom: number }): boolean => effectiveFrom === 0;

export const SETTING_VIEWS = ['validatorTokenClaimCooldown', 'nodePrice'] as const;

function settingsOf({ entities: { UnbondingPeriod, NodePrice }, recall }: Store): Setting[] {
  return [
    {
      view: 'validatorTokenClaimCooldown',
      values: () =>
        UnbondingPeriod.all().map(({ effectiveFrom, seconds }) => ({ effectiveFrom, value: seconds })),
      add: (effectiveFrom, seconds) => UnbondingPeriod.add({ effectiveFrom, seconds }),
      retract: () => UnbondingPeriod.retract(),
      recall: () => recall?.rows('UnbondingPeriod').then((rows) => rows.find(isFirst)?.seconds),
    },
    {
      view: 'nodePrice',
      values: () => NodePrice.all().map(({ effectiveFrom, amount }) => ({ effectiveFrom, value: amount })),
      add: (effectiveFrom, amount) => NodePrice.add({ effectiveFrom, amount }),
      retract: () => NodePrice.retract(),
      recall: () => recall?.rows('NodePrice').then((rows) => rows.find(isFirst)?.amount),
    },
  ];
}

/** Before its first change, a setting is what the contract then reported, or 0. */
async function readFirstValues(store: Store): Promise<void> {
  for (const setting of settingsOf(store)) {
    if (setting.values().length > 0) continue;
    const value = valueOf(await store.views.at(store.block.number - 1).attempt(ValidatorState, setting.view));
    if (value) setting.add(0, value);
  }
}

/** Where the events and the contract disagree, the contract is right. */
async function reconcile({ views, nodes, block }: Store, setting: Setting): Promise<void> {
  const reading = await views.attempt(ValidatorState, setting.view);
  const current = (): bigint => setting.values().at(-1)?.value ?? 0n;
  if (reading.kind === 'pruned' && setting.values().length === 0 && nodes.all().length > 0) {
    // With old state gone and no event to go by, today's value is the best guess for the nodes that need one.
    const today = await (setting.recall() ??
      views.at('latest').attempt(ValidatorState, setting.view).then(valueOf));
    if (today) setting.add(0, today);
  } else if (reading.kind === 'value' && reading.value !== current()) {
    // A value from time 0 held before this block, so nothing in this block can disprove it.
    if (setting.values().at(-1)?.effectiveFrom !== 0) setting.retract();
    if (reading.value !== current()) setting.add(block.timestamp, reading.value);
  }
}

function alertOnNewCooldown({ entities, block, alerts }: Store): void {
  const periods = entities.UnbondingPeriod.all();
  const before = periods.findLast((period) => period.blockNumber < block.number || isFirst(period))?.seconds;
  const after = periods.at(-1)?.seconds;
  if (after === undefined || after === before) return;
  const change = before === undefined ? 'was set' : `went from ${before}`;
  alerts.raise('COOLDOWN_CHANGED', `The unbonding period ${change} to ${after} seconds.`);
}

export const aroundRegistryBlock = aroundBlock({
  of: ValidatorState,
  before: readFirstValues,
  async after(store) {
    await Promise.all(settingsOf(store).map((setting) => reconcile(store, setting)));
    updateUnbondings(store);
    alertOnNewCooldown(store);
  },
});
