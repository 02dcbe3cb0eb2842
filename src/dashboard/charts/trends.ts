// One figure over the days, with the anomalies that bear on it.
import { dot, gridY, line, type Markish, pointerX, rectY, tip } from '@observablehq/plot';
import { type Anomaly, daysQuery } from '../data/days.js';
import { svg } from '../dom.js';
import { figure, NONE, percent } from '../format.js';
import { network } from '../network.js';
import { type Chart, DAY_SPAN, dayAxis, dayWidth, type Frame, tipStyle } from './chart.js';

const MARGIN_LEFT = 46;

interface Point {
  readonly day: number;
  readonly value: number | null;
  readonly anomalies: readonly string[];
}

interface Trend extends Pick<Chart<unknown>, 'id' | 'title' | 'note'> {
  readonly field: 'epochCount' | 'submitted' | 'completionRate';
  readonly kinds: readonly Anomaly['kind'][];
}

const isOdd = ({ anomalies }: Point): boolean => anomalies.length > 0;

function bars(points: Point[], frame: Frame): Markish {
  const inset = Math.min(dayWidth(frame, MARGIN_LEFT) * 0.15, 6);

  return rectY(points, {
    ...DAY_SPAN,
    y: 'value',
    fill: frame.palette.bar,
    insetLeft: inset,
    insetRight: inset,
  });
}

function curve(points: Point[], frame: Frame): Markish {
  const { accent } = frame.palette;
  const r = dayWidth(frame, MARGIN_LEFT) > 8 ? 2.5 : 1;
  return [
    line(points, { x: 'day', y: 'value', stroke: accent, strokeWidth: 1.75 }),
    dot(points, { x: 'day', y: 'value', fill: accent, r }),
  ];
}

function legend({ palette }: Frame): SVGElement {
  return svg(
    'g',
    {},
    svg('path', { d: 'M-64 -4l4 4l-4 4l-4 -4z', fill: palette.anomaly }),
    svg('text', { x: -55, dy: '0.32em', 'text-anchor': 'start' }, 'Anomaly'),
  );
}

function trend({ field, kinds, ...words }: Trend): Chart<Point[]> {
  const isRate = field === 'completionRate';
  const textOf = (value: number | null): string =>
    value === null ? NONE : isRate ? percent(value) : figure(value);
  return {
    ...words,
    get note(): string {
      return network().hasAnomalies ? words.note : 'By day';
    },
    get query(): string {
      return daysQuery(
        words.title.replace(/ (.)/, (_, letter: string) => letter.toUpperCase()),
        [field],
        { withAnomalies: network().hasAnomalies },
      );
    },

    async read(reading) {
      const [days, anomalies] = await Promise.all([reading.days(), reading.anomalies()]);
      const own = anomalies.filter(({ kind }) => kinds.includes(kind));
      return days.map(({ number, [field]: value }) => ({
        day: number,
        value,
        anomalies: own.filter(({ day }) => day.number === number).map(({ message }) => message),
      }));
    },

    draw(points, frame) {
      const { palette } = frame;
      const values = points.flatMap(({ value }) => value ?? []);
      const domain = isRate
        ? [Math.min(99, ...values), Math.max(100, ...values)]
        : [0, Math.max(4, ...values)];
      // A day with no batch has no rate, yet can be an anomaly.
      const y = ({ value }: Point): number | undefined => value ?? domain[0];
      const tips = points.map((point) => ({
        ...point,
        tip: [`Day ${point.day}: ${textOf(point.value)}`, ...point.anomalies].join('\n'),
      }));
      const marker = {
        x: 'day',
        y,
        symbol: 'diamond2',
        r: 5.5,
        fill: palette.anomaly,
        stroke: palette.surface,
      } as const;
      const tickFormat = (value: number): string => figure(value) + (isRate ? '%' : '');
      return {
        legend: points.some(isOdd) ? legend(frame) : undefined,
        options: {
          height: 200,
          marginLeft: MARGIN_LEFT,
          x: dayAxis(frame),
          y: { domain, nice: 4, ticks: 4, tickSize: 0, tickFormat, label: null },
          marks: [
            gridY({ ticks: 4, stroke: palette.line, strokeOpacity: 1 }),
            (isRate ? curve : bars)(points, frame),
            dot(points.filter(isOdd), { ...marker, dy: isRate ? 0 : -9, className: 'anomalies' }),
            tip(tips, pointerX({ x: 'day', y, ...tipStyle(frame) })),
          ],
        },
      };
    },

    tabulate: (points) => [
      ['Day', words.title, 'Anomaly'],
      ...points.map(({ day, value, anomalies }) => [String(day), textOf(value), anomalies.join(' ')]),
    ],
  };
}

export const TRENDS = [
  trend({
    id: 'epochs',
    title: 'Epochs',
    note: 'By day; unusual counts are marked',
    field: 'epochCount',
    kinds: ['PRIORITIES_ASSIGNED_SPIKE', 'LOW_PRIORITIES'],
  }),
  trend({
    id: 'batches',
    title: 'Submissions',
    note: 'By day; a new validator count is marked',
    field: 'submitted',
    kinds: ['VALIDATOR_COUNT_CHANGE'],
  }),
  trend({
    id: 'completion',
    title: 'Completion rate',
    note: 'Completions per submission; dips are marked',
    field: 'completionRate',
    kinds: ['LOW_COMPLETION_RATE'],
  }),
];
