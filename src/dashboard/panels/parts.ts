// Small pieces that several panels are made of.
import { formatTokens } from '../../rules/tokens.js';
import { addressWith } from '../address.js';
import { network } from '../data/network.js';
import type { NodeName, NodeStatus } from '../data/nodes.js';
import { type Child, html } from '../dom.js';
import { nodeTitle, tokens, UNKNOWN, words } from '../format.js';
import type { Token } from '../profile.js';
import { placeholder } from './panel.js';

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
    html('dt', {}, label),
    html('dd', { class: 'value' }, value),
    html('dd', { class: 'note' }, ...note),
  ];
  return html('div', { class: 'stat' }, ...parts);
}

export function quiet(text: string): HTMLElement {
  return html('span', { class: 'quiet' }, text);
}

export function hex(value: string): HTMLElement {
  return html('code', { title: value }, value);
}

export function lines(first: Child, second: Child): HTMLElement {
  return html('div', { class: 'lines' }, html('span', {}, first), second);
}

/** Entries with no value are left out. */
export function facts(entries: Readonly<Record<string, Child>>): HTMLElement {
  const known = Object.entries(entries).filter(([, value]) => value);
  return html(
    'dl',
    { class: 'facts' },
    ...known.flatMap(([term, value]) => [html('dt', {}, term), html('dd', {}, value)]),
  );
}

export function amount(units: string | bigint | null, token: Token = network.token): HTMLElement {
  if (units === null) return quiet(UNKNOWN);
  const value = BigInt(units);
  const title = `${formatTokens(value, token.decimals)} ${token.symbol}`;
  return html('span', { title, class: value === 0n && 'quiet' }, tokens(value, token));
}

export function amountWithSymbol(units: string | null, token: Token = network.token): HTMLElement {
  return html('span', { class: 'amount' }, amount(units, token), units !== null && ` ${token.symbol}`);
}

/** Opens a node's page. An id lets focus come back to the link. */
export function nodeLink(node: NodeName, id?: string): HTMLElement {
  return html(
    'a',
    { id, href: addressWith({ node: node.id, epoch: null }), 'data-go': true },
    nodeTitle(node),
  );
}

export function epochLink(
  epoch: string,
  attributes: Readonly<Record<string, string>>,
  text: Child = epoch,
): HTMLElement {
  return html(
    'a',
    { ...attributes, href: addressWith({ epoch }), 'data-go': true, 'aria-haspopup': 'dialog' },
    text,
  );
}

/** A table, or these words if it would have no rows. */
export function tableOr(empty: string, ...[label, headings, rows]: Parameters<typeof table>): HTMLElement {
  return rows.length > 0 ? table(label, headings, rows) : placeholder(empty);
}

/** The first cell of each row is its heading. */
export function table(
  label: string,
  headings: readonly Child[],
  rows: readonly (readonly Child[])[],
): HTMLElement {
  const heading = (cell: Child): Child =>
    cell instanceof HTMLTableCellElement ? cell : html('th', { scope: 'col' }, cell);
  const row = ([first, ...rest]: readonly Child[]): HTMLElement =>
    html('tr', {}, html('th', { scope: 'row' }, first), ...rest.map((cell) => html('td', {}, cell)));
  return html(
    'div',
    { class: 'scroller', role: 'group', 'aria-label': label, tabindex: 0 },
    html(
      'table',
      { 'aria-label': label },
      html('thead', {}, html('tr', {}, ...headings.map(heading))),
      html('tbody', {}, ...rows.map(row)),
    ),
  );
}
