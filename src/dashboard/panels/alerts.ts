import type { DayWindow } from '../../rules/window.js';
import { ask, graphiqlLink } from '../data/client.js';
import { byId, html, update } from '../dom.js';
import { moment, words } from '../format.js';
import { Panel, placeholder } from './panel.js';
import { badge, nodeLink, type Tone } from './parts.js';
import { worded } from '../network.js';

const ALERTS = `query Alerts($where: Alert_filter) {
  alerts(first: 20, orderBy: id, orderDirection: desc, where: $where) {
    id
    kind
    message
    timestamp
    day { number }
    node { id }
  }
}`;

interface Alert {
  readonly id: string;
  readonly kind: string;
  readonly message: string;
  readonly timestamp: string;
  readonly day: { readonly number: number } | null;
  readonly node: { readonly id: string } | null;
}

const TONES: Readonly<Record<string, Tone>> = {
  NODE_SILENT: 'bad',
  EPOCHS_MISSED: 'bad',
  CHECK_FAILED: 'bad',
  DUTIES_MISSED: 'bad',
  BELOW_BENCHMARK: 'bad',
  DUTY_DEADLINE_NEAR: 'warn',
  UNKNOWN_SIGNER: 'warn',
};

function item({ id, kind, message, timestamp, day, node }: Alert): HTMLElement {
  const when = html('span', { class: 'quiet' }, day && `Day ${day.number} · `, moment(timestamp));
  const link = node && nodeLink(`alert-${id}`, node.id, worded('Open node'));
  return html(
    'li',
    {},
    badge(words(kind), TONES[kind] ?? 'plain'),
    html('p', {}, message, link && ' ', link),
    when,
  );
}

const element = byId('alerts');

const panel = new Panel<Alert[]>(element, (alerts) => {
  const list = html('ol', { class: 'scroller', tabindex: 0, 'aria-label': 'Alerts' }, ...alerts.map(item));
  update(element, alerts.length > 0 ? list : placeholder('No alerts in these days.'));
});

/** A window that reaches the last closed day takes in the open one too. */
export function loadAlerts(window: DayWindow | undefined, closed: DayWindow | undefined): Promise<boolean> {
  const end = window?.toDay === closed?.toDay ? undefined : window?.toDay;
  const variables = { where: window && { day_: { number_gte: window.fromDay, number_lte: end } } };
  byId('alerts-query').setAttribute('href', graphiqlLink(ALERTS, variables));
  return panel.load(
    JSON.stringify(variables),
    async () => (await ask<{ alerts: Alert[] }>(ALERTS, variables)).alerts,
  );
}

export function redrawAlerts(): void {
  panel.redraw();
}
