// The top of the page: the index, and the chain as of its last block.
import { Refusal } from '../data/client.js';
import type { Status } from '../data/status.js';
import { byId, html, update } from '../dom.js';
import { counted, duration, figure, NONE, percent, roundTokens } from '../format.js';
import { network } from '../network.js';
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
  const work = day && `${counted(day.epochCount, 'epoch')}, ${counted(day.submitted, 'submission')} today`;
  const stake = roundTokens(BigInt(nodes.activeStake));
  return [
    stat('Current day', day ? String(day.number) : NONE, age),
    stat('Current epoch', epoch ? figure(BigInt(epoch.number)) : NONE, work),
    stat('Active nodes', figure(nodes.activeNodeCount), `${stake} ${network().token.symbol} staked`),
  ];
}

function failedCheck({ name, failures }: Status['checks'][number]): HTMLElement {
  const heading = html('strong', {}, `The check “${name}” failed, so some figures may be wrong. `);
  return html('p', { class: 'card' }, heading, failures[0]?.message);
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
  update(byId('chain'), `${network().title} · Chain ${status.chainId}`);
  update(byId('checks'), ...status.checks.filter((check) => check.status === 'FAILED').map(failedCheck));
  update(byId('now'), indexStat(status), ...chainStats(status));
}

/** The figures stay as they were. */
export function showFailure(error: unknown): void {
  if (error instanceof Refusal) announce('Unavailable', 'bad', error.message);
  else announce('Offline', 'bad', 'Connection lost. These figures are the last that came; trying again…');
}
