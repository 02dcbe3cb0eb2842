import { capitalised } from '../../rules/words.js';
import { ask, orRefusal } from '../data/client.js';
import { type Day, sumOf, WINDOW } from '../data/days.js';
import { has, network } from '../data/network.js';
import type { Reading } from '../data/reading.js';
import type { Child } from '../dom.js';
import { counted, figure, many, NONE, one, percent, roundTokens } from '../format.js';
import { type Card, statsCard } from './card.js';
import { stat } from './parts.js';

const LATENCY = `query Totals(${WINDOW}) {
  participation(fromDay: $fromDay, toDay: $toDay) { latency { median p95 } }
}`;

interface Participation {
  readonly participation: { readonly latency: { readonly median: number; readonly p95: number } | null };
}

type Totals = [Day[], { data?: Participation; refusal?: string } | false];

function read(reading: Reading): Promise<Totals> {
  return Promise.all([
    reading.days(),
    has('Query.participation') && orRefusal(ask<Participation>(LATENCY, reading.window)),
  ]);
}

function latencyStat({ data }: { data?: Participation }): HTMLElement {
  if (!data) return stat('Median latency', 'Not loaded', `Choose fewer ${many('day')}`);
  const { latency } = data.participation;
  return stat(
    'Median latency',
    latency ? `${figure(latency.median)} s` : NONE,
    latency && `95% within ${figure(latency.p95)} s`,
  );
}

/** Counts are sums of the charts' days, so the two always agree. */
function render([days, latency]: Totals): Child[] {
  const total = (
    field: 'epochCount' | 'missedEpochCount' | 'submitted' | 'completed' | 'due' | 'missed',
  ): number => days.reduce((sum, day) => sum + (day[field] ?? 0), 0);
  const rate = (part: number, whole: number): string => percent(whole > 0 ? (part / whole) * 100 : null);
  const [epochs, missed, submitted] = [total('epochCount'), total('missedEpochCount'), total('submitted')];
  const source = has('NodeRewards.outstanding') ? 'by the default policy' : 'with the delegators’ part';
  return [
    has('Day.missedEpochCount')
      ? stat(`Missed ${many('epoch')}`, rate(missed, epochs), `${figure(missed)} of ${figure(epochs)}`)
      : stat(capitalised(many('epoch')), figure(epochs)),
    has('Day.completed')
      ? stat(
          'Completion rate',
          rate(total('completed'), submitted),
          `Of ${counted(submitted, one('submission'))}`,
        )
      : stat(capitalised(many('submission')), figure(submitted)),
    latency && latencyStat(latency),
    total('due') > 0 &&
      stat(
        'Missed duties',
        figure(total('missed')),
        `${rate(total('missed'), total('due'))} of ${figure(total('due'))}`,
      ),
    has('Day.earned') &&
      stat(
        'Rewards',
        roundTokens(sumOf(days.map(({ earned }) => earned))),
        `${network.token.symbol}, ${source}`,
      ),
  ];
}

export function totalsCard(): Card {
  return statsCard('totals', {
    request: ({ reading }) => reading && { subject: reading.window, read: () => read(reading) },
    render,
  });
}
