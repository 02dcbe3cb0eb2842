// A settlement only moves forward, and never replaces a header. So its last epoch is all that has to be followed,
// and what it holds up to that epoch can be read from any later state.
import { Settlement } from '../../abi/symbiotic/settlement.js';
import type { Chains } from '../../src/sdk/index.js';
import { readTerms, type Terms } from './capture.js';
import { isSamePlace } from './config.js';
import { extraData } from './rules/extra-data.js';
import type { Commit } from './rules/verdict.js';
import type { Awaited, Place, RelayStore } from './schema.js';
import { holdingsOf, saveSet } from './sets.js';

/** The one settlement whose logs are indexed. */
export function loggedSettlement({ chains, addresses }: RelayStore): Place {
  return { chainId: chains.indexedId, address: addresses[Settlement.name] ?? '' };
}

async function readCommit(
  chains: Chains,
  { chainId, address }: Place,
  { epoch, config }: Terms,
): Promise<Commit | null> {
  const [views, settlement] = [await chains.history(chainId), { ...Settlement, address }];
  const keys = extraData([], config.requiredKeyTags, config.verificationType) ?? [];
  const [isCommitted, header, headerHash, ...entries] = await Promise.all([
    views.read(settlement, 'isValSetHeaderCommittedAt', epoch),
    views.read(settlement, 'getValSetHeaderAt', epoch),
    views.read(settlement, 'getValSetHeaderHashAt', epoch),
    ...keys.map(async ({ key }) => ({
      key,
      value: await views.read(settlement, 'getExtraDataAt', epoch, key),
    })),
  ]);
  return isCommitted ? { header, headerHash, extraData: entries } : null;
}

async function readLastEpoch(store: RelayStore, place: Place): Promise<bigint | null> {
  if (isSamePlace(place, loggedSettlement(store))) return store.state.lastLoggedEpoch;
  const views = await store.chains.finalized(place.chainId);
  return views.read({ ...Settlement, address: place.address }, 'getLastCommittedHeaderEpoch');
}

async function updateHolding(
  store: RelayStore,
  place: Place,
  epoch: bigint,
  hasMovedOn: boolean,
): Promise<void> {
  const row = store.entities.ValidatorSet.get(String(epoch));
  const holdings = row ? holdingsOf(row) : [];
  const holding = holdings.find((each) => isSamePlace(each, place));
  if (!holding || (holding.commit && !hasMovedOn)) return;
  const terms = await readTerms(store.chains, epoch);
  const commit = holding.commit ?? (await readCommit(store.chains, place, terms));
  await saveSet(store, terms, holdings.with(holdings.indexOf(holding), { ...holding, commit, hasMovedOn }));
}

async function follow(store: RelayStore, awaited: Awaited): Promise<Awaited> {
  const last = await readLastEpoch(store, awaited);
  if (last === null || last < awaited.fromEpoch) return awaited;
  // While the index catches up, a settlement is ahead of it. Epochs that the index has not reached do not count yet.
  const reached = last < store.state.nextToDerive ? last : store.state.nextToDerive - 1n;
  for (let epoch = awaited.fromEpoch; epoch <= reached && epoch <= awaited.toEpoch; epoch++)
    await updateHolding(store, awaited, epoch, epoch < reached);
  return { ...awaited, fromEpoch: reached };
}

/** Brings the unfinished sets up to date with their settlements. */
export async function followSettlements(store: RelayStore): Promise<void> {
  const followed: Awaited[] = [];
  for (const awaited of store.state.awaited) followed.push(await follow(store, awaited));
  store.state.awaited = followed.filter(
    ({ fromEpoch, toEpoch }) => fromEpoch <= toEpoch && store.entities.ValidatorSet.get(String(toEpoch)),
  );
}

/** Has the settlements of a new set followed until that set is finished. */
export function awaitSettlements({ state }: RelayStore, { epoch, config }: Terms): void {
  for (const place of config.settlements) {
    const fromEpoch = state.awaited.find((each) => isSamePlace(each, place))?.fromEpoch ?? epoch;
    state.awaited = [
      ...state.awaited.filter((each) => !isSamePlace(each, place)),
      { ...place, fromEpoch, toEpoch: epoch },
    ];
  }
}
