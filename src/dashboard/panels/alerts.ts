import type { NodeName } from '../data/nodes.js';
import { html } from '../dom.js';
import { dayTitle, many, moment, words } from '../format.js';
import { network } from '../data/network.js';
import { type Card, daysFilter, listCard } from './card.js';
import { placeholder } from './panel.js';
import { badge, nodeLink, type Tone } from './parts.js';

const ALERTS = `query Alerts($where: Alert_filter) {
  alerts(first: 20, orderBy: id, orderDirection: desc, where: $where) {
    id
    kind
    message
    timestamp
    day { number }
    node { id name }
  }
}`;

interface Alert {
  readonly id: string;
  readonly kind: string;
  readonly message: string;
  readonly timestamp: string;
  readonly day: { readonly number: number } | null;
  readonly node: NodeName | null;
}

/** By the words of a kind, since a network adds kinds of its own. */
const TONES: readonly (readonly [RegExp, Tone])[] = [
  [/SILENT|MISSED|MISSING|FAILED|BELOW|DIFFERS|DISAGREE/, 'bad'],
  [/UNKNOWN|DEADLINE|LEFT|KEY|OWNER|UPGRADED/, 'warn'],
  [/RESUMED|REGAINED/, 'good'],
];

function item(
  { id, kind, message, timestamp, day, node }: Alert,
  shownNode: string | undefined,
): HTMLElement {
  const when = html(
    'span',
    { class: 'quiet' },
    day && !network.hasUtcDays && `${dayTitle(day.number)} · `,
    moment(timestamp),
  );
  const link = node && node.id !== shownNode && nodeLink(node, `alert-${id}`);
  const tone = TONES.find(([pattern]) => pattern.test(kind))?.[1] ?? 'plain';
  return html('li', {}, badge(words(kind), tone), html('p', {}, message, link && ' ', link), when);
}

/** On a node's page, it keeps to that node. */
export function alertsCard(id: string): Card {
  return listCard<{ alerts: Alert[] }>({
    id,
    title: 'Recent alerts',
    note: 'The newest 20',
    size: 'half',
    isLive: true,
    query: ALERTS,
    variables: (scene) => ({ where: { node: scene.node, day_: daysFilter(scene) } }),
    render: ({ alerts }, { node }) => [
      alerts.length > 0
        ? html(
            'ol',
            { class: 'scroller alerts', tabindex: 0, 'aria-label': 'Alerts' },
            ...alerts.map((alert) => item(alert, node)),
          )
        : placeholder(`No alerts in these ${many('day')}.`),
    ],
  });
}
