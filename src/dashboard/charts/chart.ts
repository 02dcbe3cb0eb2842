import type { PlotOptions } from '@observablehq/plot';
import type { DayWindow } from '../../rules/window.js';
import { network } from '../data/network.js';
import type { Reading } from '../data/reading.js';
import { dayName } from '../format.js';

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

/** Each day spans one unit around its number. */
export function dayAxis({ window: { fromDay, toDay }, width }: Frame): PlotOptions['x'] {
  const days = toDay - fromDay + 1;
  const label = (day: number): string =>
    dayName(day).slice(network.hasUtcDays && days <= 180 ? 'YYYY-'.length : 0);
  const room = Math.max(44, label(toDay).length * 7 + 26);
  const step =
    [1, 2, 5, 10, 20, 50, 100, 200, 500].find((size) => days / size <= (width - 60) / room) ?? 1000;
  const ticks = Array.from({ length: days }, (_, i) => fromDay + i).filter((day) => day % step === 0);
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
