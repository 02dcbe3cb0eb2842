import { type Day, daysQuery, LATENCY_FIELD } from '../data/days.js';
import { figure, NONE } from '../format.js';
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

export const latencyChart: Chart<Day[]> = {
  id: 'latency',
  title: 'Latency',
  note: 'Seconds that epochs waited for a submission, by day',
  query: daysQuery('Latency', [LATENCY_FIELD]),
  read: (reading) => reading.days(),

  draw(days, frame) {
    const cells = days.flatMap(({ number: day, latency }) => {
      if (!latency) return [];
      return FIGURES.map(([key, label], row) => {
        return { day, row, value: latency[key], tip: `Day ${day}\n${label}: ${figure(latency[key])} s` };
      });
    });
    return heatMap(
      { rows: ROWS, cells, height: 232, ramp: 'cool', spread: 'symlog', unit: 'seconds' },
      frame,
    );
  },

  tabulate: (days) => [
    ['Day', ...ROWS],
    ...days.map(({ number, latency }) => [
      String(number),
      ...FIGURES.map(([key]) => (latency ? `${figure(latency[key])} s` : NONE)),
    ]),
  ],
};
