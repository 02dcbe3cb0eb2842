import type { PlotOptions } from '@observablehq/plot';
import { SECONDS_IN_DAY } from '../../rules/calendar.js';
import type { DayWindow } from '../../rules/window.js';
import { network } from '../data/network.js';
import type { Reading } from '../data/reading.js';

const COLOURS = [
  'surface',
  'text',
  'quiet',
  'line',
  'well',
  'bar',
  'accent',
  'anomaly',
  'bad',
  'cool-low',
  'cool-high',
  'warm-low',
  'warm-high',
] as const;

export type Palette = Readonly<Record<(typeof COLOURS)[number], string>>;

export interface Frame {
  readonly window: DayWindow;
  readonly width: number;
  readonly palette: Palette;
  /** The days that a failed check puts in doubt. */
  readonly failedDays: readonly number[];
}

export interface Drawing {
  readonly options: PlotOptions;
  /** Drawn with its right end at the origin, in the top margin. */
  readonly legend?: SVGElement;
}

export interface Chart<Data> {
  /** Of its element. */
  readonly id: string;
  /** Part of the saved file's name; the id by default. */
  readonly file?: string;
  readonly size: 'third' | 'half';
  readonly title: string;
  readonly note: string;
  /** Its figures, for GraphiQL. It takes the window, and a node's page's node, as variables. */
  readonly query: string;
  read(reading: Reading): Promise<Data>;
  draw(data: Data, frame: Frame): Drawing;
  /** What the picture leaves out, if anything. */
  remark?(data: Data): string | undefined;
  /** The same figures for those who cannot point at them: headings first, then the rows. */
  tabulate(data: Data, nameOf: (day: number) => string): string[][];
}

/** A longer window has too many days to give each a column. */
export const MOST_COLUMNS = 92;
export const MARGIN_TOP = 28;

/** The style sheet's colours as plain values, which a saved file can carry with it. */
export function readPalette(): Palette {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(
    COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
  ) as Palette;
}

const midnightOf = (day: number): Date => new Date(day * SECONDS_IN_DAY * 1000);
const DATE_LABELS = {
  day: new Intl.DateTimeFormat('en', { timeZone: 'UTC', month: 'short', day: 'numeric' }),
  month: new Intl.DateTimeFormat('en', { timeZone: 'UTC', month: 'short', year: 'numeric' }),
};

/** At most `most` of these, evenly spaced at a round step. */
function thinned(
  values: readonly number[],
  most: number,
  placeOf: (value: number, i: number) => number,
): number[] {
  const step = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((size) => values.length / size <= most) ?? 1000;
  return values.filter((value, i) => placeOf(value, i) % step === 0);
}

function ticksOf({ window: { fromDay, toDay }, width }: Frame): {
  ticks: number[];
  label: (day: number) => string;
} {
  const days = Array.from({ length: toDay - fromDay + 1 }, (_, i) => fromDay + i);
  const most = (labelWidth: number): number => (width - 60) / labelWidth;
  if (!network.hasUtcDays)
    return { ticks: thinned(days, most(String(toDay).length * 7 + 30), (day) => day), label: String };
  const unit = days.length > MOST_COLUMNS ? 'month' : 'day';
  // Half of a label lies to the right of its day, and must stay inside the card.
  const fits = (day: number): boolean => ((toDay + 0.5 - day) / days.length) * width > 20;
  const starts = days.filter((day) => fits(day) && (unit === 'day' || midnightOf(day).getUTCDate() === 1));
  return {
    ticks: thinned(starts, most(72), (_, i) => i),
    label: (day) => DATE_LABELS[unit].format(midnightOf(day)),
  };
}

/** Each day spans one unit around its number. */
export function dayAxis(frame: Frame): PlotOptions['x'] {
  const [{ fromDay, toDay }, { ticks, label }] = [frame.window, ticksOf(frame)];
  return {
    domain: [fromDay - 0.5, toDay + 0.5],
    ticks,
    tickFormat: label,
    tickSize: 0,
    tickPadding: 8,
    label: null,
  };
}

export const DAY_SPAN = {
  x1: ({ day }: { day: number }): number => day - 0.5,
  x2: ({ day }: { day: number }): number => day + 0.5,
};

export function dayWidth({ window, width }: Frame, margins: number): number {
  return (width - margins) / (window.toDay - window.fromDay + 1);
}

export function tipStyle({ palette }: Frame): object {
  return {
    title: 'tip',
    fill: palette.surface,
    stroke: palette.line,
    fontSize: 12,
    lineHeight: 1.3,
    lineWidth: 18,
  };
}
