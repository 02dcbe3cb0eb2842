// No log marks the start of an epoch, so chain time does.
import { Driver } from '../../abi/symbiotic/driver.js';
import { type Head, valueOf } from '../../src/sdk/index.js';
import { isReadable, readEpochStart, readTerms } from './capture.js';
import { poller, type RelayStore, timer } from './schema.js';
import { saveSet } from './sets.js';
import { awaitSettlements, followSettlements } from './settlements.js';

async function expectEpoch({ chains, state }: RelayStore, epoch: bigint): Promise<void> {
  state.nextEpoch = epoch;
  state.nextEpochStart = Number(await readEpochStart(chains, epoch));
}

/** Derives the sets whose capture time every chain has passed, in order, and then looks for their commits. */
async function advance(store: RelayStore): Promise<void> {
  const { chains, state } = store;
  while (state.nextToDerive < state.nextToCapture) {
    const terms = await readTerms(chains, state.nextToDerive);
    if (!(await isReadable(chains, terms))) break;
    state.nextToDerive++;
    await saveSet(
      store,
      terms,
      terms.config.settlements.map((place) => ({ ...place, commit: null, hasMovedOn: false })),
    );
    awaitSettlements(store, terms);
  }
  await followSettlements(store);
}

export const onEpochStart = timer({
  next: ({ state }) => state.nextEpochStart,
  async handle(start, store) {
    const { state } = store;
    if (start === 0) return expectEpoch(store, state.nextEpoch);
    store.epochs.open(state.nextEpoch);
    // An epoch from before the first indexed day is not kept.
    if (store.day === undefined) state.nextToDerive = state.nextEpoch + 1n;
    state.openCapture = start;
    await expectEpoch(store, state.nextEpoch + 1n);
  },
});

/** A stake that is set at the very second of an epoch's start counts, and several blocks can share that second. */
export const onCaptureTimePassed = timer({
  next: ({ state }) => (state.openCapture === null ? undefined : state.openCapture + 1),
  async handle(_, store) {
    const { state } = store;
    state.openCapture = null;
    state.nextToCapture = state.nextEpoch;
    await advance(store);
  },
});

/** Other chains move at their own pace, and nothing in the indexed chain's logs says that they have. */
export const onPoll = poller(advance);

/** A late start begins with the first epoch after it. */
export async function startLate({ views }: Head, { block, state }: RelayStore): Promise<void> {
  const current = valueOf(await views.attempt(Driver, 'getEpochIndex', block.timestamp));
  const next = current === undefined ? 0n : current + 1n;
  state.nextEpoch = state.nextToCapture = state.nextToDerive = next;
}
