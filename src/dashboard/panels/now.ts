// The top of the page: the index, and the chain as of its last block.
import { capitalised } from '../../rules/words.js';
import { Refusal } from '../data/client.js';
import { network } from '../data/network.js';
import type { CheckFailure, Status } from '../data/status.js';
import { byId, html, update } from '../dom.js';
import {
  counted,
  dayName,
  daysOf,
  duration,
  figure,
  many,
  NONE,
  one,
  percent,
  roundTokens,
} from '../format.js';
import { badge, stat, type Tone } from './parts.js';

const STATES: Record<Status['indexState'], [string, Tone]> = {
  EMPTY: ['Waiting', 'plain'],
  CATCHING_UP: ['Catching up', 'warn'],
  LIVE: ['Live', 'good'],
  STALE: ['Not indexing', 'bad'],
};

function indexStat({ indexState, indexedBlock, chainHead, lagBlocks }: Status): HTMLElement {
  const label = 'Indexed block';
  if (indexState === 'EMPTY') return stat(label, NONE, 'No word from the chain yet');
  if (indexState === 'LIVE') return stat(label, figure(indexedBlock), 'Following the chain');
  if (lagBlocks === 0) return stat(label, figure(indexedBlock), 'The last that was seen');
  const done = percent(Math.floor((indexedBlock / chainHead) * 100), 0);
  const bar = html('progress', { value: indexedBlock, max: chainHead, 'aria-label': 'Blocks indexed' });
  return stat(label, figure(indexedBlock), `${done} of ${figure(chainHead)}`, bar);
}

function chainStats({ currentDay: day, currentEpoch: epoch, timestamp, ...nodes }: Status): HTMLElement[] {
  const age = day && `Open for ${duration(Number(timestamp) - Number(day.startedAt))}`;
  const submitted = day && counted(day.submitted, one('submission'));
  const work = day && `${counted(day.epochCount, one('epoch'))}, ${submitted} today`;
  const stake = BigInt(nodes.activeStake);
  const staked = stake > 0n && `${roundTokens(stake)} ${network.token.symbol} staked by operators`;
  return [
    stat(`Current ${one('day')}`, day ? dayName(day.number) : NONE, age),
    one('epoch') === one('day')
      ? stat(capitalised(many('submission')), day ? figure(day.submitted) : NONE, `In this ${one('day')}`)
      : stat(`Current ${one('epoch')}`, epoch ? figure(BigInt(epoch.number)) : NONE, work),
    stat(`Active ${many('node')}`, figure(nodes.activeNodeCount), staked),
  ];
}

function placeOf({ fromBlock, toBlock, fromDay, toDay }: CheckFailure): string {
  if (fromDay === null)
    return `blocks ${figure(fromBlock)} ${toBlock === null ? 'onwards' : `to ${figure(toBlock)}`}`;
  return toDay === null ? `${daysOf({ fromDay, toDay: fromDay })} onwards` : daysOf({ fromDay, toDay });
}

function showChecks({ checks }: Status): void {
  const failed = checks.filter(({ status }) => status === 'FAILED');
  const items = failed.flatMap(({ name, failures }) =>
    failures.map((failure) =>
      html('li', {}, html('strong', {}, `“${name}”, ${placeOf(failure)}: `), failure.message),
    ),
  );
  byId('checks').hidden = failed.length === 0;
  update(byId('check-failures'), ...items);
}

function noticeOf(status: Status | undefined): string | undefined {
  if (status?.indexState === 'CATCHING_UP') return 'Catching up. Days appear here as they are indexed.';
  if (status?.indexState !== 'STALE') return undefined;
  return 'No indexer is hearing from the chain, so these figures may be behind. “loomdex status” says why.';
}

function announce(state: string, tone: Tone, notice: string | undefined): void {
  update(byId('state'), badge(state, tone));
  update(byId('notice'), notice && html('p', { class: tone }, notice));
}

export function showStatus(status: Status | undefined): void {
  announce(...STATES[status?.indexState ?? 'EMPTY'], noticeOf(status));
  byId('empty').hidden = status !== undefined;
  byId('content').hidden = status === undefined;
  byId('simulated').hidden = !status?.isSimulated;
  if (!status) return;
  update(byId('chain'), `${network.title} · chain ${status.chainId}`);
  showChecks(status);
  update(byId('now'), indexStat(status), ...chainStats(status));
}

/** The figures stay as they were. */
export function showFailure(error: unknown): void {
  if (error instanceof Refusal) announce('Unavailable', 'bad', error.message);
  else announce('Offline', 'bad', 'Connection lost. These figures are the last that came; trying again…');
}
