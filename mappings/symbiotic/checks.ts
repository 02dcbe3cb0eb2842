import { ZeroAddress } from 'ethers/constants';
import { Driver } from '../../abi/symbiotic/driver.js';
import { Settlement } from '../../abi/symbiotic/settlement.js';
import { readTerms } from './capture.js';
import { isSamePlace } from './config.js';
import { check } from './schema.js';
import { loggedSettlement } from './settlements.js';

const epochs = check(
  'current epoch',
  async ({ state, views }, { compare }) => {
    if (state.nextEpoch > 0n)
      compare('The current epoch', state.nextEpoch - 1n, await views.attempt(Driver, 'getCurrentEpoch'));
  },
  { canRepair: false },
);

/** A lost log would leave a set pending, or an epoch without its submission. */
const commits = check('commits', async (store, { compare, fail, history }) => {
  if (loggedSettlement(store).address === ZeroAddress) return;
  const logged = store.state.lastLoggedEpoch;
  const last = await store.views.read(Settlement, 'getLastCommittedHeaderEpoch');
  // After a late start, the last commit may be older than the index.
  if (logged !== null || history.startedAt === 0) compare('The last committed epoch', logged ?? 0n, last);
  await history.eachEpoch(async (epoch, _, views) => {
    const { number, openedBlock, workBlock } = epoch;
    if (workBlock !== null) return;
    // Its commit can come at any time until a later epoch has one.
    if (number >= last) history.visitAgain(epoch);
    if (number > last) return;
    if (await views.read(Settlement, 'isValSetHeaderCommittedAt', number))
      fail(`The settlement holds a header for epoch ${number}, but no log of it was indexed`, {
        fromBlock: openedBlock,
      });
  });
});

const settlement = check(
  'settlement',
  async (store, { fail }) => {
    const { chains, state } = store;
    if (state.nextToCapture === 0n) return;
    const { config, timestamp } = await readTerms(chains, state.nextToCapture - 1n);
    const named = config.settlements.find(({ chainId }) => chainId === chains.indexedId);
    if (!named || isSamePlace(named, loggedSettlement(store))) return;
    fail(
      `The driver names the settlement ${named.address}, whose commits are not indexed as submissions: index again in a new database`,
      { fromTime: timestamp },
    );
  },
  { canRepair: false },
);

export const checks = [epochs, commits, settlement];
