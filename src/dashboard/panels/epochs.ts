// The lists from which an epoch is opened.
import { capitalised } from '../../rules/words.js';
import { addressWith, chosen } from '../address.js';
import { fieldsOf, network } from '../data/network.js';
import { html } from '../dom.js';
import { figure, many, moment, one, UNKNOWN } from '../format.js';
import { type Card, daysFilter, listCard } from './card.js';
import { badge, epochLink, quiet, tableOr } from './parts.js';
import { setBadge, type SetSummary } from './validator-set.js';

export interface EpochSummary {
  readonly number: string;
  readonly releasedAt: string | null;
  readonly assignedAt?: string | null;
  readonly dueCount: number | null;
  readonly missedCount: number | null;
}

export const epochFields = (): string =>
  `number releasedAt dueCount missedCount ${fieldsOf('Epoch', 'assignedAt')}`;

export function timeOf({ releasedAt, assignedAt }: EpochSummary): string {
  const time = releasedAt ?? assignedAt;
  return time ? moment(time) : UNKNOWN;
}

export function missedBadge({ dueCount, missedCount }: EpochSummary): HTMLElement {
  if (dueCount === null || missedCount === null) return quiet(UNKNOWN);
  return badge(`${figure(missedCount)} of ${figure(dueCount)}`, missedCount > 0 ? 'bad' : 'plain');
}

const isNarrowed = (): boolean => chosen('only') === 'faults';

function narrower(text: string): HTMLElement {
  const href = addressWith({ only: isNarrowed() ? null : 'faults' });
  return html(
    'p',
    { class: 'remark' },
    html('a', { href, 'data-go': true }, isNarrowed() ? 'Show all' : text),
  );
}

export function epochsCard(): Card {
  const title = `Recent ${many('epoch')}`;
  return listCard<{ epochs: EpochSummary[] }>({
    id: 'recent-epochs',
    title,
    note: 'The newest 50. Open one to see who missed it',
    size: 'half',
    isLive: true,
    query: `query RecentEpochs($where: Epoch_filter) {
  epochs(first: 50, orderBy: number, orderDirection: desc, where: $where) { ${epochFields()} }
}`,
    variables: (scene) =>
      network.hasDuties && {
        where: { missedCount_gt: isNarrowed() ? 0 : undefined, day_: daysFilter(scene) },
      },
    render: ({ epochs }) => [
      tableOr(
        `None in these ${many('day')}.`,
        title,
        [capitalised(one('epoch')), 'Time', 'Missed by'],
        epochs.map((epoch) => [
          epochLink(epoch.number, { id: `epoch-${epoch.number}` }),
          timeOf(epoch),
          missedBadge(epoch),
        ]),
      ),
      narrower('Show only those with a miss'),
    ],
  });
}

type ListedSet = SetSummary & { readonly epoch: { readonly number: string } | null };

export function validatorSetsCard(): Card {
  const title = 'Validator sets';
  const row = ({ epoch, captureTimestamp, status, verdict }: ListedSet): (HTMLElement | string)[] => [
    epoch ? epochLink(epoch.number, { id: `set-${epoch.number}` }) : UNKNOWN,
    moment(captureTimestamp),
    setBadge(status),
    setBadge(verdict),
  ];
  return listCard<{ validatorSets: ListedSet[] }>({
    id: 'sets',
    title,
    note: 'The newest 50, each compared with what was committed. Open one to see its members',
    isLive: true,
    query: `query ValidatorSets($where: ValidatorSet_filter) {
  validatorSets(first: 50, orderBy: captureTimestamp, orderDirection: desc, where: $where) {
    epoch { number } captureTimestamp status verdict
  }
}`,
    variables(scene) {
      const day_ = daysFilter(scene);
      const faults = isNarrowed() ? [{ or: [{ verdict: 'DIFFERS' }, { status: 'MISSING' }] }] : [];
      return { where: { and: [...faults, { epoch_: { day_ } }] } };
    },
    render: ({ validatorSets }) => [
      tableOr(
        `None in these ${many('day')}.`,
        title,
        [capitalised(one('epoch')), 'Captured', 'Status', 'Verdict'],
        validatorSets.map(row),
      ),
      narrower('Show only those that differ or are missing'),
    ],
  });
}
