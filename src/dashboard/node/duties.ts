import { capitalised } from '../../rules/words.js';
import { network } from '../data/network.js';
import { html } from '../dom.js';
import { figure, moment, one, UNKNOWN, words } from '../format.js';
import { type Card, daysFilter, listCard } from '../panels/card.js';
import { placeholder } from '../panels/panel.js';
import { epochLink, tableOr } from '../panels/parts.js';

const STATUSES = ['DONE', 'MISSED', 'PENDING', 'UNKNOWN'] as const;

const dutiesQuery = (first: number): string => `query Duties($where: Duty_filter) {
  duties(first: ${first}, orderBy: id, orderDirection: desc, where: $where) {
    status
    timestamp
    epoch { number dueCount missedCount }
  }
}`;

interface Duty {
  readonly status: (typeof STATUSES)[number];
  readonly timestamp: string;
  readonly epoch: {
    readonly number: string;
    readonly dueCount: number | null;
    readonly missedCount: number | null;
  };
}

/** For a missed duty: this tells the node's own fault from one of the whole network. */
function othersOf({ epoch: { dueCount, missedCount } }: Duty): string {
  return dueCount === null || missedCount === null
    ? UNKNOWN
    : `${figure(missedCount - 1)} of ${figure(dueCount - 1)}`;
}

function mark(duty: Duty): HTMLElement {
  const { status, epoch, timestamp } = duty;
  const others = status === 'MISSED' ? `. Others who missed it: ${othersOf(duty)}` : '';
  const title = `${capitalised(one('epoch'))} ${epoch.number}, ${moment(timestamp)}: ${status.toLowerCase()}${others}`;
  // The table of misses serves the keyboard, which a hundred stops would not.
  return epochLink(
    epoch.number,
    { class: status.toLowerCase(), title, 'aria-label': title, tabindex: '-1' },
    null,
  );
}

export function stripCard(): Card {
  return listCard<{ duties: Duty[] }>({
    id: 'strip',
    title: 'Recent duties',
    note: 'Up to 100, the newest last. A tall red mark is a miss',
    isLive: true,
    query: dutiesQuery(100),
    variables: ({ node }) => network.hasDuties && { where: { node } },
    render({ duties }) {
      if (duties.length === 0) return [placeholder('It has had no duty in the indexed history.')];
      const counts = STATUSES.flatMap((status) => {
        const { length } = duties.filter((duty) => duty.status === status);
        return length > 0 || status === 'MISSED' ? `${words(status)}: ${length}` : [];
      });
      return [
        html('div', { class: 'strip' }, ...duties.toReversed().map(mark)),
        html('p', { class: 'remark' }, counts.join(' · ')),
      ];
    },
  });
}

export function missesCard(): Card {
  const title = 'Recent misses';
  return listCard<{ duties: Duty[] }>({
    id: 'node-misses',
    title,
    note: 'The newest 50. If many others missed too, the fault may be the network’s',
    size: 'half',
    isLive: true,
    query: dutiesQuery(50),
    variables: (scene) =>
      network.hasDuties && { where: { node: scene.node, status: 'MISSED', day_: daysFilter(scene) } },
    render: ({ duties }) => [
      tableOr(
        'It has missed nothing in this window.',
        title,
        [capitalised(one('epoch')), 'Time', 'Others who missed'],
        duties.map((duty) => [
          epochLink(duty.epoch.number, { id: `miss-${duty.epoch.number}` }),
          moment(duty.timestamp),
          othersOf(duty),
        ]),
      ),
    ],
  });
}
