import { capitalised } from '../../rules/words.js';
import { daysQuery } from '../data/days.js';
import { askAll } from '../data/paging.js';
import { dayTitle, figure, NONE, one } from '../format.js';
import type { Chart } from './chart.js';
import { heatMap } from './heat-map.js';

const FIGURES = [
  ['max', 'Slowest'],
  ['p99', '99th pct.'],
  ['p95', '95th pct.'],
  ['mean', 'Mean'],
  ['median', 'Median'],
] as const;
const ROWS = FIGURES.map(([, label]) => label);

const LATENCY = daysQuery('Latency', ['number', 'latency { median mean p95 p99 max }']);

interface Day {
  readonly number: number;
  readonly latency: Readonly<Record<(typeof FIGURES)[number][0], number>> | null;
}

export const latencyChart = (): Chart<Day[]> => ({
  size: 'half',
  id: 'latency',
  title: 'Latency',
  note: `Seconds from assignment to ${one('submission')}, by ${one('day')}`,
  query: LATENCY,
  read: (reading) => reading.inParts(30, (part) => askAll<Day>(LATENCY, part)),

  draw(days, frame) {
    const cells = days.flatMap(({ number: day, latency }) => {
      if (!latency) return [];
      return FIGURES.map(([key, label], row) => {
        return {
          day,
          row,
          value: latency[key],
          tip: `${dayTitle(day)}\n${label}: ${figure(latency[key])} s`,
        };
      });
    });
    return heatMap(
      { rows: ROWS, cells, height: 232, ramp: 'cool', spread: 'symlog', unit: 'seconds' },
      frame,
    );
  },

  tabulate: (days, nameOf) => [
    [capitalised(one('day')), ...ROWS],
    ...days.map(({ number, latency }) => [
      nameOf(number),
      ...FIGURES.map(([key]) => (latency ? `${figure(latency[key])} s` : NONE)),
    ]),
  ],
});
