import type { DayWindow } from '../../rules/window.js';
import { type Chart, type Frame, readPalette } from '../charts/chart.js';
import { render, save } from '../charts/render.js';
import { graphiqlLink } from '../data/client.js';
import type { Reading } from '../data/days.js';
import { byId, html, update } from '../dom.js';
import { Panel } from './panel.js';
import { table } from './parts.js';
import { worded } from '../network.js';

interface Figures<Data> {
  readonly data: Data;
  readonly window: DayWindow;
  readonly isSimulated: boolean;
}

/** Fills the chart's element with its heading, tools and picture, and gives the function that loads it. */
export function chartCard<Data>(
  chart: Chart<Data>,
): (reading: Reading, isSimulated: boolean) => Promise<boolean> {
  const { id } = chart;
  const [title, note] = [worded(chart.title), worded(chart.note)];
  const toggle = html(
    'button',
    { type: 'button', 'aria-label': `${title} as a table`, 'aria-pressed': 'false' },
    'Table',
  );
  const saver = html('button', { type: 'button', 'aria-label': `Save ${title} as SVG` }, 'SVG');
  const link = html('a', { target: '_blank', 'aria-label': `Query for ${title} in GraphiQL` }, 'Query');
  const body = html('div', { class: 'picture' });
  const tools = html('div', { class: 'tools' }, toggle, saver, link);
  byId(id).append(html('header', {}, html('h3', {}, title), tools, html('p', {}, note)), body);

  const frameOf = (window: DayWindow): Frame => ({ window, width: body.clientWidth, palette: readPalette() });
  const panel = new Panel<Figures<Data>>(body, ({ data, window, isSimulated }) => {
    saver.onclick = () => save(chart, data, frameOf(window), isSimulated);
    if (body.clientWidth === 0) return;
    // The picture stays under its table, so that the card keeps its height.
    const picture = render(chart, data, frameOf(window));
    const sheet = body.querySelector('.sheet') ?? html('div', { class: 'sheet' });
    for (const old of [...body.children]) if (old !== sheet) old.remove();
    body.prepend(picture);
    if (!sheet.isConnected) body.append(sheet);
    const [headings = [], ...rows] = toggle.ariaPressed === 'true' ? chart.tabulate(data) : [];
    update(sheet, headings.length > 0 && table(title, headings, rows));
  });

  toggle.addEventListener('click', () => {
    toggle.ariaPressed = String(toggle.ariaPressed !== 'true');
    panel.redraw();
  });
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => panel.redraw());
  let drawnWidth = 0;
  new ResizeObserver(() => {
    if (drawnWidth !== body.clientWidth) requestAnimationFrame(() => panel.redraw());
    drawnWidth = body.clientWidth;
  }).observe(body);

  return (reading, isSimulated) => {
    const { window } = reading;
    link.setAttribute('href', graphiqlLink(chart.query, window));
    return panel.load(JSON.stringify(window), async () => ({
      data: await chart.read(reading),
      window,
      isSimulated,
    }));
  };
}
