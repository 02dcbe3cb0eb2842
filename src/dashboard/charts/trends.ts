// The network's figures by day, with the anomalies that bear on them.
import { capitalised } from '../../rules/words.js';
import { type Day, daysQuery } from '../data/days.js';
import { has, network } from '../data/network.js';
import { figure, many, NONE, one, percent } from '../format.js';
import type { Chart } from './chart.js';
import { amountPoint, type Point, type Points, type Series, seriesChart } from './series.js';

interface Trend extends Omit<Series, 'query' | 'read'> {
  readonly field: keyof Day;
  readonly point: (day: Day) => Point;
  /** The kinds of anomaly to mark, where the network has anomalies. */
  readonly kinds?: readonly string[];
}

function trend({ field, point, kinds, ...series }: Trend): Chart<Points> {
  const withAnomalies = kinds !== undefined && has('Query.anomalies');
  return seriesChart({
    ...series,
    note: series.note + (withAnomalies ? '; anomalies are marked' : ''),
    query: daysQuery(capitalised(field), [field], { withAnomalies }),
    async read(reading) {
      const [days, answer] = await Promise.all([
        reading.days(),
        withAnomalies ? reading.anomalies() : undefined,
      ]);
      const own = answer?.data?.filter(({ kind }) => kinds?.includes(kind));
      return {
        remark: answer?.refusal && `Anomalies are not marked. ${answer.refusal}`,
        points: days.map((day) => ({
          ...point(day),
          anomalies: own
            ?.filter((anomaly) => anomaly.day.number === day.number)
            .map(({ message }) => message),
        })),
      };
    },
  });
}

const count = (day: number, value: number | null): Point => ({
  day,
  value,
  text: value === null ? NONE : figure(value),
});

export const epochsChart = (): Chart<Points> =>
  trend({
    id: 'epochs',
    title: capitalised(many('epoch')),
    note: `By ${one('day')}`,
    shape: 'bars',
    field: 'epochCount',
    point: (day) => count(day.number, day.epochCount),
    kinds: ['PRIORITIES_ASSIGNED_SPIKE', 'LOW_PRIORITIES'],
  });

export const submissionsChart = (): Chart<Points> =>
  trend({
    id: 'submissions',
    file: many('submission'),
    title: capitalised(many('submission')),
    note: `By ${one('day')}`,
    shape: 'bars',
    field: 'submitted',
    point: (day) => count(day.number, day.submitted),
    kinds: ['VALIDATOR_COUNT_CHANGE'],
  });

export const completionChart = (): Chart<Points> =>
  trend({
    id: 'completion',
    title: 'Completion rate',
    note: `Completions per ${one('submission')}`,
    shape: 'rate',
    unit: '%',
    field: 'completionRate',
    point: ({ number, completionRate = null }) => ({
      day: number,
      value: completionRate,
      text: percent(completionRate),
    }),
    kinds: ['LOW_COMPLETION_RATE'],
  });

export const missedDutiesChart = (): Chart<Points> =>
  trend({
    id: 'missed-duties',
    title: 'Missed duties',
    note: `Of all ${many('node')}, by ${one('day')}`,
    shape: 'losses',
    field: 'missed',
    point: (day) => count(day.number, day.missed),
  });

export const rewardsChart = (): Chart<Points> =>
  trend({
    id: 'rewards',
    title: 'Rewards',
    note: `By ${one('day')}, in ${network.token.symbol}`,
    shape: 'bars',
    field: 'earned',
    point: (day) => amountPoint(day.number, day.earned),
  });
