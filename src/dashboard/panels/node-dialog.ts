import { addressWith, chosen, go } from '../address.js';
import { type NodeDetails, type Payout, readNodeDetails } from '../data/node-details.js';
import { byId, type Child, html, update } from '../dom.js';
import { daysOf, figure, moment, nodeTitle, percent, words } from '../format.js';
import { dutySection } from './duties.js';
import { Panel, placeholder } from './panel.js';
import { amount, badge, statusBadge, table } from './parts.js';
import { network, worded } from '../network.js';

const PAYOUT_TONES = { CONFIRMED: 'good', PENDING: 'warn', FAILED: 'bad' } as const;

const hex = (value: string): HTMLElement => html('code', {}, value);
const lines = (first: Child, second: Child): HTMLElement =>
  html('div', { class: 'lines' }, html('span', {}, first), second);

function facts(node: NodeDetails): HTMLElement {
  const entries: Record<string, Child> = {
    Status: statusBadge(node.status),
    Owner: node.owner && hex(node.owner),
    'Validator address': node.validatorAddress && hex(node.validatorAddress),
    'Payout address': node.payoutAddress && hex(node.payoutAddress),
    Stake: html('span', {}, amount(node.stake), ` ${network().token.symbol}`),
    Commission: node.commissionBps != null && percent(node.commissionBps / 100),
    'Unbonding ends': node.unbondingEndsAt && moment(node.unbondingEndsAt),
    'Claimable from': node.claimableAt && moment(node.claimableAt),
    Income: html('a', { href: `income.csv?node=${encodeURIComponent(node.id)}` }, 'Download as CSV'),
  };
  const known = Object.entries(entries).filter(([, value]) => value);
  return html(
    'dl',
    { class: 'facts' },
    ...known.flatMap(([term, value]) => [html('dt', {}, term), html('dd', {}, value)]),
  );
}

function section(title: string, headings: string[], rows: Child[][]): HTMLElement {
  const content =
    rows.length > 0 ? table(title, headings, rows) : html('p', { class: 'quiet' }, 'None so far.');
  return html('section', {}, html('h3', {}, title), content);
}

function payoutRow({ kind, status, fromDay, toDay, timestamp, ...payout }: Payout): Child[] {
  const days = fromDay !== null && toDay !== null && daysOf({ fromDay, toDay }).toLowerCase();
  const what = [words(kind), days, timestamp && moment(timestamp)].filter(Boolean).join(', ');
  return [
    lines(what, hex(payout.transactionHash)),
    badge(words(status), PAYOUT_TONES[status]),
    amount(payout.amount),
  ];
}

function sections({ signers, changes, payouts }: NodeDetails): HTMLElement[] {
  const timeOf = ({ timestamp }: Payout): number => Number(timestamp ?? Number.MAX_SAFE_INTEGER);
  const signerRows = signers
    .toSorted((a, b) => Number(b.isAuthorized) - Number(a.isAuthorized))
    .map(({ id, isAuthorized, submitted }) => [
      hex(id),
      isAuthorized ? badge('Authorised', 'good') : badge('Removed', 'plain'),
      figure(submitted),
    ]);
  const changeRows = changes
    .toReversed()
    .map(({ kind, address, timestamp }) => [lines(words(kind), hex(address)), moment(timestamp)]);
  const payoutRows = payouts.toSorted((a, b) => timeOf(b) - timeOf(a)).map(payoutRow);
  return [
    section('Signers', ['Address', 'Status', 'All submissions'], signerRows),
    section('Registry history', ['Change', 'Time'], changeRows),
    section('Payouts', ['Payout', 'Status', network().token.symbol], payoutRows),
  ];
}

const dialog = byId('node-dialog') as HTMLDialogElement;
const [title, body] = [byId('node-title'), byId('node-body')];
let shown: string | undefined;
let opener = '';

const panel = new Panel<NodeDetails | null>(body, (node) => {
  if (!node) {
    update(body, placeholder(worded('No node with this number or address has been indexed.')));
    return;
  }
  update(title, nodeTitle(node));
  update(body, facts(node), dutySection(node), ...sections(node));
});

byId('node-close').addEventListener('click', () => dialog.close());
// Only a click on the backdrop has the dialog itself as its target.
dialog.addEventListener('click', ({ target }) => target === dialog && dialog.close());
dialog.addEventListener('close', () => {
  if (dialog.open) return;
  if (chosen('node')) go(addressWith({ node: null }));
  // The browser gives focus back to the same element, which may show another node by now.
  document.getElementById(opener)?.focus();
});

/** Opens, closes or refreshes the dialog, by the page's address. */
export async function loadNodeDialog(): Promise<boolean> {
  const id = chosen('node')?.toLowerCase();
  if (!id) {
    dialog.close();
    return true;
  }
  if (id !== shown) {
    update(title, nodeTitle({ id, name: null }));
    update(body, placeholder('Loading…'));
  }
  shown = id;
  if (!dialog.open) {
    opener = document.activeElement?.id ?? '';
    dialog.showModal();
  }
  const isLoaded = await panel.load(id, () => readNodeDetails(id));
  // The panel draws only what has changed, and knows nothing of the placeholder above.
  if (id === shown) panel.redraw();
  return isLoaded;
}
