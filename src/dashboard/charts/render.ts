import { plot, rectX } from '@observablehq/plot';
import { download, svg } from '../dom.js';
import { dayName, daysOf } from '../format.js';
import { type Chart, DAY_SPAN, type Frame, MARGIN_TOP } from './chart.js';

const MARGIN_RIGHT = 6;
const FONT = 'system-ui, sans-serif';
const FILE = { width: 960, padding: 24, heading: 68 };

export function render<Data>(chart: Chart<Data>, data: Data, frame: Frame): Element {
  const { options, legend } = chart.draw(data, frame);
  const margins = { marginTop: MARGIN_TOP, marginRight: MARGIN_RIGHT, marginBottom: 24 };
  const failed = frame.failedDays.map((day) => ({ day }));
  const shading = { ...DAY_SPAN, fill: frame.palette.bad, className: 'failed-days' };
  const marks = [rectX(failed, { ...shading, fillOpacity: 0.14, insetTop: -8 }), ...(options.marks ?? [])];
  const picture = plot({ ...margins, ...options, marks, width: frame.width, className: 'plot' });
  // The security policy forbids Plot's inline style sheet, and a saved file has no other: use attributes.
  picture.querySelector('style')?.remove();
  const attributes = {
    role: 'img',
    'aria-label': `${chart.title}, ${daysOf(frame.window)}. ${chart.note}.`,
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
  const title = `${chart.title}, ${daysOf(window)}${isSimulated ? ' (simulated chain)' : ''}`;
  const file = svg(
    'svg',
    { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': FONT },
    svg('title', {}, title),
    svg('rect', { width, height, fill: palette.surface }),
    svg('text', { x: padding, y: 36, fill: palette.text, 'font-size': 16, 'font-weight': 600 }, title),
    svg(
      'text',
      { x: padding, y: 56, fill: palette.quiet, 'font-size': 12 },
      chart.note,
      shown.failedDays.length > 0 && '. A check has failed on the days that are shaded red',
    ),
    svg('g', { transform: `translate(${padding} ${heading})` }, picture),
  );
  const name = `${isSimulated ? 'simulated-' : ''}${chart.file ?? chart.id}-days-${dayName(window.fromDay)}-${dayName(window.toDay)}.svg`;
  download(new Blob([new XMLSerializer().serializeToString(file)], { type: 'image/svg+xml' }), name);
}
