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
  const last = store.state.lastLoggedEpoch;
  if (last !== null || history.startedAt === 0)
    compare(
      'The last committed epoch',
      last ?? 0n,
      await store.views.attempt(Settlement, 'getLastCommittedHeaderEpoch'),
    );
  await history.eachEpoch(async ({ number, openedBlock, workBlock }, _, views) => {
    if (workBlock !== null || last === null || number > last) return;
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
