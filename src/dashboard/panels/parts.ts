// Small pieces that several panels are made of.
import { formatTokens } from '../../rules/tokens.js';
import { addressWith } from '../address.js';
import type { NodeStatus } from '../data/nodes.js';
import { type Child, html } from '../dom.js';
import { tokens, words } from '../format.js';
import { network, worded } from '../network.js';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

export function badge(text: string, tone: Tone): HTMLElement {
  return html('span', { class: `badge ${tone}` }, text);
}

export function statusBadge(status: NodeStatus): HTMLElement {
  const tones: Partial<Record<NodeStatus, Tone>> = { ACTIVE: 'good', UNBONDING: 'warn' };
  return badge(words(status), tones[status] ?? 'plain');
}

/** One entry of a `dl`. */
export function stat(label: string, value: Child, ...note: Child[]): HTMLElement {
  const parts = [
    html('dt', {}, worded(label)),
    html('dd', { class: 'value' }, value),
    html('dd', { class: 'note' }, ...note),
  ];
  return html('div', { class: 'stat' }, ...parts);
}

export function amount(wei: string): HTMLElement {
  const value = BigInt(wei);
  const { symbol, decimals } = network().token;
  return html(
    'span',
    { title: `${formatTokens(value, decimals)} ${symbol}`, class: value === 0n && 'quiet' },
    tokens(value),
  );
}

/** Opens a node's details. The id lets focus come back to it. */
export function nodeLink(id: string, node: string, ...content: Child[]): HTMLElement {
  return html(
    'a',
    { id, href: addressWith({ node }), 'data-go': true, 'aria-haspopup': 'dialog' },
    ...content,
  );
}

/** The first cell of each row is its heading. */
export function table(
  label: string,
  headings: readonly Child[],
  rows: readonly (readonly Child[])[],
): HTMLElement {
  const heading = (cell: Child): Child =>
    cell instanceof HTMLTableCellElement
      ? cell
      : html('th', { scope: 'col' }, typeof cell === 'string' ? worded(cell) : cell);
  const row = ([first, ...rest]: readonly Child[]): HTMLElement =>
    html('tr', {}, html('th', { scope: 'row' }, first), ...rest.map((cell) => html('td', {}, cell)));
  return html(
    'div',
    { class: 'scroller', role: 'group', 'aria-label': worded(label), tabindex: 0 },
    html(
      'table',
      { 'aria-label': worded(label) },
      html('thead', {}, html('tr', {}, ...headings.map(heading))),
      html('tbody', {}, ...rows.map(row)),
    ),
  );
}
