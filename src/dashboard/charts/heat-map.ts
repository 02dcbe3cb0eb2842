import { axisY, pointer, rect, scale, text, tip } from '@observablehq/plot';
import { svg } from '../dom.js';
import { figure } from '../format.js';
import { dayAxis, dayWidth, type Drawing, type Frame, MARGIN_TOP, tipStyle } from './chart.js';

const LEGEND = { steps: 12, stepWidth: 7 };
const LABEL_LETTERS = { wide: 20, narrow: 11 };
const LETTER_WIDTH = 6.6;

export interface Cell {
  readonly day: number;
  /** If it stands for several days. */
  readonly lastDay?: number;
  readonly row: number;
  readonly value: number;
  readonly tip: string;
}

export interface HeatMap {
  readonly rows: readonly string[];
  readonly cells: readonly Cell[];
  readonly height: number;
  readonly ramp: 'cool' | 'warm';
  /** A logarithm keeps one outlier from washing out the rest. */
  readonly spread: 'linear' | 'symlog';
  readonly unit: string;
}

type Shade = (strength: number) => string;

export const isNarrow = ({ width }: Frame): boolean => width < 500;

function shortened(label: string, most: number): string {
  const letters = Array.from(new Intl.Segmenter().segment(label), ({ segment }) => segment);
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : label;
}

function legend(least: string, most: string, shade: Shade): SVGElement {
  const { steps, stepWidth } = LEGEND;
  const left = -most.length * LETTER_WIDTH - 6 - steps * stepWidth;
  const swatches = Array.from({ length: steps }, (_, i) =>
    svg('rect', {
      x: left + i * stepWidth,
      y: -4,
      width: stepWidth + 0.5,
      height: 8,
      fill: shade(i / (steps - 1)),
    }),
  );
  return svg(
    'g',
    {},
    svg('text', { x: left - 6, dy: '0.32em', 'text-anchor': 'end' }, least),
    ...swatches,
    svg('text', { x: left + steps * stepWidth + 6, dy: '0.32em', 'text-anchor': 'start' }, most),
  );
}

/** Days across and anything down. A place with no cell is drawn as an empty well. */
export function heatMap({ rows, cells, height, ramp, spread, unit }: HeatMap, frame: Frame): Drawing {
  const { palette, window } = frame;
  const letters = Math.min(
    isNarrow(frame) ? LABEL_LETTERS.narrow : LABEL_LETTERS.wide,
    Math.max(3, ...rows.map((row) => row.length)),
  );
  const marginLeft = letters * LETTER_WIDTH + 12;
  const cellWidth = dayWidth(frame, marginLeft);

  const least = cells.reduce((low, { value }) => Math.min(low, value), Infinity);
  const most = cells.reduce((high, { value }) => Math.max(high, value), 0);
  const strengths = scale({
    x: { type: spread, domain: [least === most ? 0 : least, most || 1], range: [0, 1] },
  });
  const shades = scale({
    color: {
      type: 'linear',
      domain: [0, 1],
      range: [palette[`${ramp}-low`], palette[`${ramp}-high`]],
    },
  });
  const strengthOf = ({ value }: Cell): number => strengths.apply(value) as number;
  const shade: Shade = (strength) => shades.apply(strength) as string;

  const gap = cellWidth > 6 ? 1 : 0;
  const box = {
    y1: 'row',
    y2: ({ row }: Cell) => row + 1,
    inset: 1,
    insetLeft: gap,
    insetRight: gap,
    rx: gap * 2,
  };
  const middle = {
    x: ({ day, lastDay = day }: Cell) => (day + lastDay) / 2,
    y: ({ row }: Cell) => row + 0.5,
  };
  const wells = rows.map((_, row) => ({ row }));
  const rowHeight = (height - MARGIN_TOP) / Math.max(1, rows.length);
  const hasRoom = rowHeight >= 18 && cellWidth >= String(Math.round(most)).length * LETTER_WIDTH + 6;
  const ink = (cell: Cell): string => (strengthOf(cell) > 0.6 ? palette.surface : palette.text);

  return {
    legend:
      cells.length > 0
        ? legend(figure(least === most ? 0 : least), most === 1 ? '1' : `${figure(most)} ${unit}`, shade)
        : undefined,
    options: {
      height,
      marginLeft,
      x: dayAxis(frame),
      y: { domain: [Math.max(1, rows.length), 0] },
      marks: [
        axisY(wells, {
          y: middle.y,
          text: ({ row }: Cell) => shortened(rows[row] ?? '', letters),
          tickSize: 0,
          tickPadding: 8,
          label: null,
        }),
        rect(wells, { ...box, x1: window.fromDay - 0.5, x2: window.toDay + 0.5, fill: palette.well }),
        rect(cells, {
          ...box,
          x1: ({ day }: Cell) => day - 0.5,
          x2: ({ day, lastDay = day }: Cell) => lastDay + 0.5,
          fill: (cell: Cell) => shade(strengthOf(cell)),
          className: 'cells',
        }),
        hasRoom
          ? text(cells, {
              ...middle,
              text: ({ value }: Cell) => String(Math.round(value)),
              fill: ink,
              fontSize: 10,
            })
          : null,
        tip(cells, pointer({ ...middle, ...tipStyle(frame) })),
      ],
    },
  };
}
