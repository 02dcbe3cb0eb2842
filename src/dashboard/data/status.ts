import type { DayWindow } from '../../rules/window.js';
import { ask } from './client.js';
import { readDescription } from './description.js';

const STATUS = `query Status {
  network {
    checks { name status failures { message } }
    chainId isSimulated indexState indexedBlock chainHead lagBlocks
    timestamp activeNodeCount activeStake
    currentDay { number startedAt epochCount submitted }
    currentEpoch { number }
  }
  first: days(first: 1, orderBy: number) { number }
  last: days(first: 1, orderBy: number, orderDirection: desc, where: { isClosed: true }) { number }
}`;

interface Network {
  readonly checks: readonly { name: string; status: string; failures: { message: string }[] }[];
  readonly chainId: number;
  readonly isSimulated: boolean;
  readonly indexState: 'EMPTY' | 'CATCHING_UP' | 'LIVE' | 'STALE';
  readonly indexedBlock: number;
  readonly chainHead: number;
  readonly lagBlocks: number;
  /** Chain time. The page reads no other clock for anything that it shows. */
  readonly timestamp: string;
  readonly activeNodeCount: number;
  readonly activeStake: string;
  readonly currentDay: { number: number; startedAt: string; epochCount: number; submitted: number } | null;
  readonly currentEpoch: { number: string } | null;
}

export interface Status extends Network {
  readonly closed: DayWindow | undefined;
}

/** Nothing, while the database is empty. `network` is an error until then, so `_meta` is asked first. */
export async function readStatus(previous: Status | undefined): Promise<Status | undefined> {
  if (!previous) {
    const { _meta } = await ask<{ _meta: { deployment: string } }>('query Started { _meta { deployment } }');
    if (_meta.deployment === '') return undefined;
    await readDescription();
  }
  type Days = { number: number }[];
  const { network, first, last } = await ask<{ network: Network; first: Days; last: Days }>(STATUS);
  return { ...network, closed: first[0] && last[0] && { fromDay: first[0].number, toDay: last[0].number } };
}
