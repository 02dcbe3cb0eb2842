import { capitalised } from '../../rules/words.js';
import { addressWith, chosen, chosenNumber } from '../address.js';
import { graphiqlLink } from '../data/client.js';
import { network } from '../data/network.js';
import { type NodeRow, nodesQuery, type NodeTable, readNodes } from '../data/nodes.js';
import { type Child, html } from '../dom.js';
import { figure, many, one } from '../format.js';
import { type Card, cardElement, cardOf, queryLink, type Scene } from './card.js';
import { type Column, columnsOf, type Order } from './node-columns.js';
import { placeholder } from './panel.js';
import { quiet, table } from './parts.js';

const PAGE_ROWS = 15;

function sorted(rows: readonly NodeRow[], { value }: Column, order: Order): NodeRow[] {
  return rows.toSorted((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a == null || b == null) return Number(a == null) - Number(b == null);
    return (Number(a > b) - Number(a < b)) * (order === 'asc' ? 1 : -1);
  });
}

function heading(key: string, column: Column, order: Order | undefined): HTMLElement {
  const next = order ? { asc: 'desc', desc: 'asc' }[order] : column.order;
  const button = html(
    'button',
    { type: 'button', 'data-go': addressWith({ sort: key, order: next, page: null }) },
    column.title,
  );
  return html('th', { scope: 'col', 'aria-sort': order && `${order}ending` }, button);
}

function pager(page: number, count: number): HTMLElement {
  const last = Math.min(page * PAGE_ROWS, count);
  const step = (text: string, to: number, disabled: boolean): HTMLElement =>
    html('button', { type: 'button', class: 'button', disabled, 'data-go': addressWith({ page: to }) }, text);
  return html(
    'nav',
    { class: 'actions', 'aria-label': 'Pages' },
    step('Previous', page - 1, page === 1),
    step('Next', page + 1, last === count),
    quiet(`${figure((page - 1) * PAGE_ROWS + 1)}–${figure(last)} of ${figure(count)}`),
  );
}

function render({ rows, refusals }: NodeTable, { status, reading }: Scene): Child[] {
  const columns = Object.entries(columnsOf(rows, status.timestamp, reading !== undefined));
  const [, by] = columns.find(([key]) => key === chosen('sort')) ?? columns[0] ?? [];
  if (!by || rows.length === 0) return [placeholder(`No ${one('node')} has joined yet.`)];
  const order = (['asc', 'desc'] as const).find((way) => way === chosen('order')) ?? by.order;
  const page = Math.min(chosenNumber('page') || 1, Math.ceil(rows.length / PAGE_ROWS));
  const shown = sorted(rows, by, order).slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS);
  return [
    table(
      capitalised(many('node')),
      columns.map(([key, column]) => heading(key, column, column === by ? order : undefined)),
      shown.map((row) => columns.map(([, { cell }]) => cell(row))),
    ),
    rows.length > PAGE_ROWS && pager(page, rows.length),
    ...refusals.map((refusal) => html('p', { class: 'remark' }, `Some figures are not loaded. ${refusal}`)),
  ];
}

export function nodesCard(): Card {
  const title = capitalised(many('node'));
  const note = `Work and rewards in these ${many('day')}; the rest as of now. Amounts are in ${network.token.symbol}`;
  const [link, body] = [queryLink(title), html('div', {})];
  return cardOf(cardElement({ id: 'nodes', title, note }, [link], body), body, {
    request({ reading }) {
      link.setAttribute('href', graphiqlLink(nodesQuery(), reading?.window ?? {}));
      return { subject: reading?.window, read: () => reading?.nodes() ?? readNodes(undefined) };
    },
    render,
  });
}
