import type { DayWindow } from '../../rules/window.js';
import { ask } from './client.js';
import { type History, HISTORY_FIELDS, learnNetwork, noteHistory } from './network.js';

const STATUS = `query Status {
  network {
    chainId isSimulated indexState indexedBlock chainHead lagBlocks
    timestamp activeNodeCount activeStake
    currentDay { number startedAt epochCount submitted }
    currentEpoch { number }
    checks { name status failures { message fromBlock toBlock fromDay toDay } }
  }
  ${HISTORY_FIELDS}
  lastDays: days(first: 1, orderBy: number, orderDirection: desc, where: { isClosed: true }) { number }
}`;

export interface CheckFailure {
  readonly message: string;
  readonly fromBlock: number;
  readonly toBlock: number | null;
  readonly fromDay: number | null;
  readonly toDay: number | null;
}

interface Check {
  readonly name: string;
  readonly status: 'PASSED' | 'FAILED' | 'NOT_CHECKED';
  readonly failures: readonly CheckFailure[];
}

interface Network {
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
  readonly checks: readonly Check[];
}

export interface Status extends Network {
  readonly closed: DayWindow | undefined;
}

/** Nothing, while the database is empty. `network` is an error until then, so `_meta` is asked first. */
export async function readStatus(previous: Status | undefined): Promise<Status | undefined> {
  if (!previous) {
    const { _meta } = await ask<{ _meta: { deployment: string } }>('query Started { _meta { deployment } }');
    if (_meta.deployment === '') return undefined;
    await learnNetwork();
  }
  const answer = await ask<History & { network: Network; lastDays: { number: number }[] }>(STATUS);
  noteHistory(answer);
  const [[first], [last]] = [answer.firstDays, answer.lastDays];
  return { ...answer.network, closed: first && last && { fromDay: first.number, toDay: last.number } };
}
