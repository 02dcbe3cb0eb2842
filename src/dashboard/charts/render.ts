import { plot } from '@observablehq/plot';
import { html, svg } from '../dom.js';
import { daysOf } from '../format.js';
import { type Chart, type Frame, MARGIN_TOP } from './chart.js';
import { worded } from '../network.js';

const MARGIN_RIGHT = 6;
const FONT = 'system-ui, sans-serif';
const FILE = { width: 960, padding: 24, heading: 68 };

export function render<Data>(chart: Chart<Data>, data: Data, frame: Frame): Element {
  const { options, legend } = chart.draw(data, frame);
  const margins = { marginTop: MARGIN_TOP, marginRight: MARGIN_RIGHT, marginBottom: 24 };
  const picture = plot({ ...margins, ...options, width: frame.width, className: 'plot' });
  // The security policy forbids Plot's inline style sheet, and a saved file has no other: use attributes.
  picture.querySelector('style')?.remove();
  const attributes = {
    role: 'img',
    'aria-label': `${worded(chart.title)}, ${daysOf(frame.window).toLowerCase()}. ${worded(chart.note)}.`,
    color: frame.palette.quiet,
    'font-family': FONT,
    'font-size': '11',
  };
  for (const [name, value] of Object.entries(attributes)) picture.setAttribute(name, value);
  if (legend) picture.append(svg('g', { transform: `translate(${frame.width - MARGIN_RIGHT} 7)` }, legend));
  return picture;
}

/** Downloads the chart at one size for every screen, with the words that it needs away from the page. */
export function save<Data>(chart: Chart<Data>, data: Data, shown: Frame, isSimulated: boolean): void {
  const { width, padding, heading } = FILE;
  const { palette, window } = shown;
  const picture = render(chart, data, { ...shown, width: width - 2 * padding });
  const height = Number(picture.getAttribute('height')) + heading + padding;
  const title = `${worded(chart.title)}, ${daysOf(window).toLowerCase()}${isSimulated ? ' (simulated chain)' : ''}`;
  const file = svg(
    'svg',
    { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': FONT },
    svg('title', {}, title),
    svg('rect', { width, height, fill: palette.surface }),
    svg('text', { x: padding, y: 36, fill: palette.text, 'font-size': 16, 'font-weight': 600 }, title),
    svg('text', { x: padding, y: 56, fill: palette.quiet, 'font-size': 12 }, worded(chart.note)),
    svg('g', { transform: `translate(${padding} ${heading})` }, picture),
  );
  const href = URL.createObjectURL(
    new Blob([new XMLSerializer().serializeToString(file)], { type: 'image/svg+xml' }),
  );
  const download = `${isSimulated ? 'simulated-' : ''}${chart.id}-days-${window.fromDay}-${window.toDay}.svg`;
  html('a', { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
