import { ask } from '../data/client.js';
import { type Day, type Reading, WINDOW } from '../data/days.js';
import { byId, update } from '../dom.js';
import { counted, figure, NONE, percent, roundTokens } from '../format.js';
import { Panel } from './panel.js';
import { stat } from './parts.js';
import { network } from '../network.js';

function readTotals({ window }: Reading): Promise<Totals> {
  const fields = [
    network().hasParticipation &&
      'participation(fromDay: $fromDay, toDay: $toDay) { latency { median p95 } }',
    network().hasRewards && 'rewards(fromDay: $fromDay, toDay: $toDay) { distributed }',
  ].filter(Boolean);
  if (fields.length === 0) return Promise.resolve({});
  return ask(`query Totals(${WINDOW}) { ${fields.join(' ')} }`, window);
}

interface Totals {
  readonly participation?: { readonly latency: { readonly median: number; readonly p95: number } | null };
  readonly rewards?: { readonly distributed: string };
}

const element = byId('totals');

/** Counts are sums of the charts' days, so the two always agree. */
const panel = new Panel<[Day[], Totals]>(element, ([days, { participation, rewards }]) => {
  const total = (
    field: 'epochCount' | 'missedEpochCount' | 'submitted' | 'completed' | 'due' | 'missed',
  ): number => days.reduce((sum, day) => sum + (day[field] ?? 0), 0);
  const rate = (part: number, whole: number): string => percent(whole > 0 ? (part / whole) * 100 : null);
  const [epochs, missed, batches] = [total('epochCount'), total('missedEpochCount'), total('submitted')];
  const [due, missedDuties] = [total('due'), total('missed')];
  const latency = participation?.latency;
  update(
    element,
    participation
      ? stat('Missed epochs', rate(missed, epochs), `${figure(missed)} of ${figure(epochs)}`)
      : stat(
          'Missed duties',
          rate(missedDuties, due),
          due > 0 && `${figure(missedDuties)} of ${figure(due)}`,
        ),
    !network().hasCompletions
      ? stat('Submissions', figure(batches))
      : stat('Completion rate', rate(total('completed'), batches), `Of ${counted(batches, 'submission')}`),
    !participation
      ? stat('Epochs', figure(epochs))
      : stat(
          'Median latency',
          latency ? `${figure(latency.median)} s` : NONE,
          latency && `95% within ${figure(latency.p95)} s`,
        ),
    rewards && stat('Rewards', roundTokens(BigInt(rewards.distributed)), network().token.symbol),
  );
});

export function loadTotals(reading: Reading): Promise<boolean> {
  return panel.load(JSON.stringify(reading.window), () => Promise.all([reading.days(), readTotals(reading)]));
}
