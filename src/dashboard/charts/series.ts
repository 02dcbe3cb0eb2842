// One figure over the days, as bars or a line.
import { dot, gridY, line, type Markish, pointerX, rectY, text, tip } from '@observablehq/plot';
import { formatTokens } from '../../rules/tokens.js';
import { capitalised } from '../../rules/words.js';
import { network } from '../data/network.js';
import type { Reading } from '../data/reading.js';
import { svg } from '../dom.js';
import { dayTitle, one, tokens, UNKNOWN } from '../format.js';
import { type Chart, DAY_SPAN, dayAxis, dayWidth, type Drawing, type Frame, tipStyle } from './chart.js';

const MARGIN_LEFT = 50;
const TICK = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

export interface Point {
  readonly day: number;
  /** Only for placing it. What is read is `text`, which is exact. */
  readonly value: number | null;
  readonly text: string;
  readonly anomalies?: readonly string[];
}

export interface Points {
  readonly points: readonly Point[];
  readonly remark?: string;
}

export interface Series extends Pick<Chart<unknown>, 'id' | 'file' | 'title' | 'note' | 'query'> {
  readonly shape: 'bars' | 'losses' | 'rate' | 'steps';
  readonly unit?: '%';
  read(reading: Reading): Promise<Points>;
}

export function amountPoint(day: number, units: string | bigint | null | undefined): Point {
  if (units == null) return { day, value: null, text: UNKNOWN };
  const { decimals, symbol } = network.token;
  return {
    day,
    value: Number(formatTokens(BigInt(units), decimals)),
    text: `${tokens(BigInt(units))} ${symbol}`,
  };
}

const isOdd = ({ anomalies = [] }: Point): boolean => anomalies.length > 0;

function marksOf(shape: Series['shape'], points: readonly Point[], frame: Frame): Markish {
  const { accent, bar, bad } = frame.palette;
  const width = dayWidth(frame, MARGIN_LEFT);
  if (shape === 'bars' || shape === 'losses') {
    const inset = width < 3 ? 0 : Math.min(width * 0.15, 6);
    return rectY(points, {
      ...DAY_SPAN,
      y: 'value',
      fill: shape === 'bars' ? bar : bad,
      insetLeft: inset,
      insetRight: inset,
      // Narrow bars that are smoothed show stripes between them.
      shapeRendering: shape === 'bars' && inset === 0 ? 'crispEdges' : undefined,
    });
  }
  return [
    line(points, {
      x: 'day',
      y: 'value',
      stroke: accent,
      strokeWidth: 1.75,
      curve: shape === 'steps' ? 'step' : 'linear',
    }),
    dot(points, { x: 'day', y: 'value', fill: accent, r: width > 8 ? 2.5 : 1 }),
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

function draw({ shape, unit }: Series, points: readonly Point[], frame: Frame): Drawing {
  const { palette } = frame;
  const values = points.flatMap(({ value }) => value ?? []);
  const most = Math.max(0, ...values);
  const domain =
    shape === 'rate'
      ? [Math.min(99, ...values), Math.max(100, most)]
      : [0, values.every(Number.isInteger) ? Math.max(4, most) : most];
  // A day with no figure still has a tip, and can be an anomaly.
  const y = ({ value }: Point): number | undefined => value ?? domain[0];
  const tips = points.map((point) => ({
    ...point,
    tip: [`${dayTitle(point.day)}: ${point.text}`, ...(point.anomalies ?? [])].join('\n'),
  }));
  const marker = {
    x: 'day',
    y,
    symbol: 'diamond2',
    r: dayWidth(frame, MARGIN_LEFT) < 3 ? 2.5 : 5.5,
    fill: palette.anomaly,
    stroke: palette.surface,
    strokeWidth: 0.75,
  } as const;
  const tickFormat = (value: number): string => TICK.format(value) + (unit ?? '');
  return {
    legend: points.some(isOdd) ? legend(frame) : undefined,
    options: {
      height: 200,
      marginLeft: MARGIN_LEFT,
      x: dayAxis(frame),
      y: { domain, nice: 4, ticks: 4, tickSize: 0, tickFormat, label: null },
      marks: [
        gridY({ ticks: 4, stroke: palette.line, strokeOpacity: 1 }),
        marksOf(shape, points, frame),
        text(
          points.filter((point) => point.text === UNKNOWN),
          { x: 'day', y, text: () => '?', dy: -8 },
        ),
        dot(points.filter(isOdd), { ...marker, dy: shape === 'rate' ? 0 : -9, className: 'anomalies' }),
        tip(tips, pointerX({ x: 'day', y, ...tipStyle(frame) })),
      ],
    },
  };
}

export function seriesChart(series: Series): Chart<Points> {
  return {
    ...series,
    size: 'third',
    draw: ({ points }, frame) => draw(series, points, frame),
    remark: ({ points, remark }) =>
      remark ??
      (points.some((point) => point.text === UNKNOWN)
        ? 'A question mark stands for a figure that the index cannot know.'
        : undefined),
    tabulate({ points }, nameOf) {
      const columns = points.some(({ anomalies }) => anomalies) ? 3 : 2;
      return [
        [capitalised(one('day')), series.title, 'Anomaly'],
        ...points.map((point) => [nameOf(point.day), point.text, point.anomalies?.join(' ') ?? '']),
      ].map((row) => row.slice(0, columns));
    },
  };
}
