import { Driver } from '../../abi/symbiotic/driver.js';
import { Settlement } from '../../abi/symbiotic/settlement.js';
import { defineNetwork } from '../../src/sdk/index.js';
import { checks } from './checks.js';
import { onCommitValSetHeader, onSetGenesis } from './commit.js';
import { discover } from './discover.js';
import { onCaptureTimePassed, onEpochStart, onPoll, startLate } from './epochs.js';
import { schema } from './schema.js';

/** Any network that is built on Symbiotic's relay contracts. Its driver names all the others. */
export default defineNetwork({
  name: 'symbiotic',
  title: 'Symbiotic relay',
  // Voting power has no unit on the chain, and most providers give it the scale of a token.
  token: { symbol: 'VP', decimals: 18 },
  words: { node: 'operator', submission: 'commit' },
  schema,
  contracts: [{ abi: Driver }, { abi: Settlement }],
  days: 'utc',
  rewards: 'none',
  alerts: { isAnySenderAllowed: true },
  handlers: [onEpochStart, onCaptureTimePassed, onPoll, onSetGenesis, onCommitValSetHeader],
  start: { lookBackSeconds: 0, handle: startLate },
  discover,
  checks,
});
