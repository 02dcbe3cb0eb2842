import { type Chart, type Frame, readPalette } from '../charts/chart.js';
import { render, save } from '../charts/render.js';
import { graphiqlLink } from '../data/client.js';
import { html, update } from '../dom.js';
import { dayName } from '../format.js';
import { type Card, cardElement, queryLink } from './card.js';
import { Panel } from './panel.js';
import { table } from './parts.js';

interface Figures<Data> extends Pick<Frame, 'window' | 'failedDays'> {
  readonly data: Data;
  readonly isSimulated: boolean;
}

/** A chart with its heading and tools. */
export function chartCard<Data>(chart: Chart<Data>, isShown = (): boolean => true): Card {
  const { title } = chart;
  const toggle = html(
    'button',
    { type: 'button', 'aria-label': `${title} as a table`, 'aria-pressed': 'false' },
    'Table',
  );
  const saver = html('button', { type: 'button', 'aria-label': `Save ${title} as SVG` }, 'SVG');
  const link = queryLink(title);
  const [body, remark] = [html('div', { class: 'picture' }), html('p', { class: 'remark', hidden: true })];
  const element = cardElement(chart, [toggle, saver, link], body, remark);

  const panel = new Panel<Figures<Data>>(body, ({ data, isSimulated, ...days }) => {
    const frame = (): Frame => ({ ...days, width: body.clientWidth, palette: readPalette() });
    saver.onclick = () => save(chart, data, frame(), isSimulated);
    remark.textContent = chart.remark?.(data) ?? '';
    remark.hidden = !remark.textContent;
    if (body.clientWidth === 0) return;
    // The picture stays under its table, so that the card keeps its height.
    const picture = render(chart, data, frame());
    const sheet = body.querySelector('.sheet') ?? html('div', { class: 'sheet' });
    for (const old of [...body.children]) if (old !== sheet) old.remove();
    body.prepend(picture);
    if (!sheet.isConnected) body.append(sheet);
    const nameOf = (day: number): string =>
      dayName(day) + (days.failedDays.includes(day) ? ' (failed check)' : '');
    const [headings = [], ...rows] = toggle.ariaPressed === 'true' ? chart.tabulate(data, nameOf) : [];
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

  return {
    element,
    async load({ reading, status: { isSimulated } }) {
      element.hidden = !reading || !isShown();
      if (!reading || element.hidden) return true;
      link.setAttribute('href', graphiqlLink(chart.query, reading.variables));
      return panel.load(JSON.stringify(reading.variables), async () => {
        const [data, days] = await Promise.all([chart.read(reading), reading.bounds()]);
        const failedDays = days.filter((day) => day.hasFailedCheck).map(({ number }) => number);
        return { data, window: reading.window, failedDays, isSimulated };
      });
    },
    clear: () => panel.clear(),
  };
}
