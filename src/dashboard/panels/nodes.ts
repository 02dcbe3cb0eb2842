import type { DayWindow } from '../../rules/window.js';
import { addressWith, chosen } from '../address.js';
import { graphiqlLink } from '../data/client.js';
import { type NodeRow, nodesQuery, readNodes } from '../data/nodes.js';
import { byId, type Child, html, update } from '../dom.js';
import { duration, figure, nodeTitle, NONE, percent } from '../format.js';
import { Panel, placeholder } from './panel.js';
import { amount, nodeLink, statusBadge, table } from './parts.js';
import { network, worded } from '../network.js';

interface Row extends NodeRow {
  /** Of the batches that all nodes submitted in the window, as a percentage. */
  readonly share: number | null;
  readonly largestShare: number;
  readonly secondsLeft: bigint | null;
}

interface Column {
  readonly title: string;
  /** Rows with none come last, whichever way the column is sorted. */
  readonly value: (row: Row) => bigint | number | string | null;
  readonly cell: (row: Row) => Child;
  /** Which way a first click sorts. */
  readonly order: 'asc' | 'desc';
}

const none = (): HTMLElement => html('span', { class: 'quiet' }, NONE);

function shareCell({ share, largestShare }: Row): Child {
  if (share === null) return none();
  const bar = html('progress', { value: share, max: largestShare, 'aria-hidden': 'true' });
  return html('span', { class: 'share' }, bar, html('span', {}, percent(share, 1)));
}

const COLUMNS: Readonly<Record<string, Column>> = {
  node: {
    title: 'Node',
    order: 'asc',
    value: ({ id }) => BigInt(id),
    cell: (row) => nodeLink(`node-${row.id}`, row.id, nodeTitle(row)),
  },
  status: {
    title: 'Status',
    order: 'asc',
    value: ({ status }) => status,
    cell: ({ status }) => statusBadge(status),
  },
  uptime: {
    title: 'Uptime',
    order: 'desc',
    value: ({ reliability }) => reliability?.uptime ?? null,
    cell: ({ reliability }) => (reliability ? percent(reliability.uptime, 1) : none()),
  },
  batches: {
    title: 'Submissions',
    order: 'desc',
    value: ({ reliability }) => reliability?.submitted ?? null,
    cell: ({ reliability }) => (reliability ? figure(reliability.submitted) : none()),
  },
  share: { title: 'Share of work', order: 'desc', value: ({ share }) => share, cell: shareCell },
  rewards: {
    title: 'Rewards',
    order: 'desc',
    value: ({ rewards }) => BigInt(rewards.amount),
    cell: ({ rewards }) => amount(rewards.amount),
  },
  outstanding: {
    title: 'Outstanding',
    order: 'desc',
    value: ({ rewards }) => BigInt(rewards.outstanding),
    cell: ({ rewards }) => amount(rewards.outstanding),
  },
  unbonding: {
    title: 'Unbonds in',
    order: 'asc',
    value: ({ secondsLeft }) => secondsLeft,
    cell: ({ secondsLeft }) => (secondsLeft === null ? none() : duration(Number(secondsLeft))),
  },
};

function rowsOf(nodes: readonly NodeRow[], now: bigint): Row[] {
  const counts = nodes.map(({ reliability }) => reliability?.submitted ?? 0);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const largestShare = (Math.max(...counts) / total) * 100;
  return nodes.map((node) => {
    const left = node.status === 'UNBONDING' ? BigInt(node.unbondingEndsAt ?? now) - now : null;
    const share = node.reliability && total > 0 ? (node.reliability.submitted / total) * 100 : null;
    return { ...node, share, largestShare, secondsLeft: left };
  });
}

function sorted(rows: readonly Row[], { value }: Column, order: Column['order']): Row[] {
  return rows.toSorted((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return (Number(a > b) - Number(a < b)) * (order === 'asc' ? 1 : -1);
  });
}

function heading(key: string, column: Column, order: Column['order'] | undefined): HTMLElement {
  const next = order ? { asc: 'desc', desc: 'asc' }[order] : column.order;
  const button = html(
    'button',
    { type: 'button', 'data-go': addressWith({ sort: key, order: next }) },
    worded(column.title),
  );
  return html('th', { scope: 'col', 'aria-sort': order && `${order}ending` }, button);
}

/** A number must be the whole id, since nearly every address holds each digit. */
function matches({ id, name, owner, validatorAddress }: Row, text: string): boolean {
  const places = /^\d+$/.test(text) ? [name] : [id, name, owner, validatorAddress];
  return id === text || places.some((place) => place?.toLowerCase().includes(text));
}

const search = byId('search') as HTMLInputElement;
const element = byId('nodes');
let chainTime = 0n;

const panel = new Panel<NodeRow[]>(element, (nodes) => {
  const { hasRewards, hasOutstanding } = network();
  const offered: Partial<Record<string, boolean>> = { rewards: hasRewards, outstanding: hasOutstanding };
  const columns = Object.entries(COLUMNS).filter(([key]) => offered[key] ?? true);
  const [, by] = columns.find(([key]) => key === chosen('sort')) ?? columns[0] ?? [];
  if (!by || nodes.length === 0) {
    update(element, placeholder(worded('No node has been indexed yet.')));
    return;
  }
  const order = (['asc', 'desc'] as const).find((way) => way === chosen('order')) ?? by.order;
  const headings = columns.map(([key, column]) => heading(key, column, column === by ? order : undefined));
  const found = rowsOf(nodes, chainTime).filter((row) => matches(row, search.value.trim().toLowerCase()));
  const rows = sorted(found, by, order).map((row) => columns.map(([, { cell }]) => cell(row)));
  update(element, rows.length > 0 ? table('Nodes', headings, rows) : placeholder(worded('No node matches.')));
});
search.addEventListener('input', () => panel.redraw());

export function loadNodes(window: DayWindow | undefined): Promise<boolean> {
  update(byId('nodes-title'), worded('Nodes'));
  update(byId('token'), network().token.symbol);
  byId('nodes-query').setAttribute('href', graphiqlLink(nodesQuery(), window ?? {}));
  return panel.load(JSON.stringify([window]), () => readNodes(window));
}

export function redrawNodes(now: string): void {
  chainTime = BigInt(now);
  panel.redraw();
}
