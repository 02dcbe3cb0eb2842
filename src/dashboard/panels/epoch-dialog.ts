import { capitalised } from '../../rules/words.js';
import { addressWith, chosen, go } from '../address.js';
import { ask } from '../data/client.js';
import { network } from '../data/network.js';
import type { NodeName } from '../data/nodes.js';
import { AFTER, askAll, paged } from '../data/paging.js';
import { byId, type Child, html, update } from '../dom.js';
import { dayName, figure, one } from '../format.js';
import { hasValidatorSets } from '../profile.js';
import { epochFields, type EpochSummary, missedBadge, timeOf } from './epochs.js';
import { Panel, placeholder } from './panel.js';
import { badge, facts, nodeLink } from './parts.js';
import { SET_FIELD, setSections, type ValidatorSet } from './validator-set.js';

const NOT_DONE = `query NotDone($epoch: String!, ${AFTER}) {
  duties(${paged('epoch: $epoch', 'status_not: DONE')}) { id status node { id name } }
}`;
const GROUPS = {
  MISSED: 'Missed it',
  PENDING: 'Still due',
  UNKNOWN: 'The chain does not show whether they did it',
};

interface Epoch extends EpochSummary {
  readonly day: { readonly number: number; readonly hasFailedCheck: boolean };
  readonly validatorSet?: ValidatorSet | null;
  readonly duties: readonly { readonly status: string; readonly node: NodeName }[];
}

async function readEpoch(id: string): Promise<Epoch | null> {
  if (!/^\d{1,18}$/.test(id)) return null;
  const query = `query Epoch($epoch: ID!) {
    epoch(id: $epoch) { ${epochFields()} day { number hasFailedCheck } ${hasValidatorSets(network) ? SET_FIELD : ''} }
  }`;
  const [{ epoch }, duties] = await Promise.all([
    ask<{ epoch: Omit<Epoch, 'duties'> | null }>(query, { epoch: id }),
    askAll<Epoch['duties'][number]>(NOT_DONE, { epoch: id }),
  ]);
  return epoch && { ...epoch, duties };
}

function sections(epoch: Epoch): Child[] {
  const groups = Object.entries(GROUPS).flatMap(([status, title]) => {
    const items = epoch.duties
      .filter((duty) => duty.status === status)
      .map(({ node }) => html('li', {}, nodeLink(node)));
    return items.length === 0
      ? []
      : [html('h3', {}, `${title} (${figure(items.length)})`), html('ul', { 'aria-label': title }, ...items)];
  });
  return [
    facts({
      Time: timeOf(epoch),
      [capitalised(one('day'))]: dayName(epoch.day.number),
      Checks: epoch.day.hasFailedCheck && badge('Failed: these figures may be wrong', 'bad'),
      'Missed by': network.hasDuties && missedBadge(epoch),
    }),
    ...groups,
    ...(epoch.validatorSet === undefined ? [] : setSections(epoch.validatorSet)),
  ];
}

const dialog = byId('epoch-dialog') as HTMLDialogElement;
const body = byId('epoch-body');
let shown: string | null = null;
let opener = '';

const panel = new Panel<Epoch | null>(body, (epoch) =>
  update(
    body,
    ...(epoch ? sections(epoch) : [placeholder(`No ${one('epoch')} with this number has been indexed.`)]),
  ),
);

byId('epoch-close').addEventListener('click', () => dialog.close());
// Only a click on the backdrop has the dialog itself as its target.
dialog.addEventListener('click', ({ target }) => target === dialog && dialog.close());
dialog.addEventListener('close', () => {
  if (dialog.open) return;
  if (chosen('epoch')) go(addressWith({ epoch: null }));
  // The browser gives focus back to the same element, which may show another epoch by now.
  document.getElementById(opener)?.focus();
});

/** Opens, closes or refreshes the dialog, by the page's address. */
export async function loadEpochDialog(): Promise<boolean> {
  const id = chosen('epoch');
  if (id !== shown) panel.clear();
  shown = id;
  if (!id) {
    dialog.close();
    return true;
  }
  update(byId('epoch-title'), `${capitalised(one('epoch'))} ${id}`);
  if (!dialog.open) {
    opener = document.activeElement?.id ?? '';
    dialog.showModal();
  }
  return panel.load(id, () => readEpoch(id));
}
