// The columns of the table of nodes. Their keys are the values of `sort` in the page's address.
import { capitalised } from '../../rules/words.js';
import { has, hasWorkShares, network } from '../data/network.js';
import { type NodeRow, ownStakeOf } from '../data/nodes.js';
import { type Child, html } from '../dom.js';
import { countdown, figure, many, moment, NONE, one, percent, UNKNOWN } from '../format.js';
import { amount, nodeLink, quiet, statusBadge } from './parts.js';

export type Order = 'asc' | 'desc';
type Value = bigint | number | string;

export interface Column {
  readonly title: string;
  /** Rows with none come last, whichever way the column is sorted. */
  readonly value: (row: NodeRow) => Value | null | undefined;
  readonly cell: (row: NodeRow) => Child;
  /** Which way a first click sorts. */
  readonly order: Order;
}

/** A value of null means that there is none, and undefined that it is not known. */
function column<Shown extends Value>(
  title: string,
  order: Order,
  value: (row: NodeRow) => Shown | null | undefined,
  show: (value: Shown, row: NodeRow) => Child,
): Column {
  const cell = (row: NodeRow): Child => {
    const shown = value(row);
    return shown == null ? quiet(shown === null ? NONE : UNKNOWN) : show(shown, row);
  };
  return { title, order, value, cell };
}

const amounts = (title: string, value: (row: NodeRow) => bigint | null | undefined): Column =>
  column(
    title,
    'desc',
    (row) => value(row) ?? undefined,
    (units) => amount(units),
  );

function dutyColumns(): Record<string, Column> {
  return {
    rank: column('Rank', 'asc', (row) => row.performance?.rank, figure),
    rate: column(
      'Duties done',
      'desc',
      (row) => row.performance?.rate,
      (rate) => percent(rate),
    ),
    missed: column(
      'Missed',
      'desc',
      ({ performance }) => (performance?.rate === null ? null : performance?.missed),
      figure,
    ),
  };
}

function workColumns(rows: readonly NodeRow[]): Record<string, Column> {
  const submitted = ({ reliability }: NodeRow): number | null | undefined =>
    reliability && reliability.submitted;
  const counts = rows.map((row) => submitted(row) ?? 0);
  const [total, max] = [counts.reduce((sum, count) => sum + count, 0), Math.max(...counts)];
  const share = (value: number): Child =>
    html(
      'span',
      { class: 'share' },
      html('progress', { value, max, 'aria-hidden': 'true' }),
      html('span', {}, percent(total > 0 ? (value / total) * 100 : null, 1)),
    );
  return {
    uptime: column(
      'Uptime',
      'desc',
      ({ reliability }) => reliability && reliability.uptime,
      (uptime) => percent(uptime, 1),
    ),
    batches: column(capitalised(many('submission')), 'desc', submitted, figure),
    share: column('Share of work', 'desc', submitted, share),
  };
}

function stakeColumns(): Record<string, Column> {
  return {
    stake: amounts('Total stake', (row) => ownStakeOf(row) + BigInt(row.delegatedStake)),
    ...(has('NodeSnapshot.commissionBps') && {
      commission: column(
        'Commission',
        'asc',
        (row) => row.commissionBps ?? undefined,
        (bps) => percent(bps / 100),
      ),
    }),
  };
}

function leavingColumns(rows: readonly NodeRow[], now: string): Record<string, Column> {
  const timeOf = (seconds: string | null | undefined): bigint | null =>
    seconds == null ? null : BigInt(seconds);
  return {
    ...(network.hasUnbondings && {
      unbonding: column(
        'Unbonds in',
        'asc',
        (row) => timeOf(row.unbonding?.endsAt),
        (end, row) => countdown(String(end), row.unbonding?.isEstimate ?? false, now),
      ),
    }),
    ...(rows.some((row) => row.lockUpEndsAt) && {
      lockup: column(
        'Locked up until',
        'asc',
        (row) => timeOf(row.lockUpEndsAt),
        (end) => moment(String(end)).replace(/ .*/, ''),
      ),
    }),
    ...(rows.some((row) => row.earliestShutdownDate) && {
      shutdown: column('Earliest shutdown', 'asc', (row) => row.earliestShutdownDate, String),
    }),
  };
}

export function columnsOf(rows: readonly NodeRow[], now: string, hasDays: boolean): Record<string, Column> {
  return {
    node: column(
      capitalised(one('node')),
      'asc',
      ({ id }) => BigInt(id),
      (_, row) => nodeLink(row, `node-${row.id}`),
    ),
    status: column('Status', 'asc', (row) => row.status, statusBadge),
    ...(hasDays && network.hasDuties && dutyColumns()),
    ...(hasDays && hasWorkShares() && workColumns(rows)),
    ...(hasDays && has('Node.rewards') && { rewards: amounts('Rewards', (row) => row.rewards?.amount) }),
    ...(hasDays &&
      has('NodeRewards.outstanding') && {
        outstanding: amounts('Outstanding', (row) => row.rewards?.outstanding),
      }),
    ...(!has('NodeRewards.outstanding') && stakeColumns()),
    ...leavingColumns(rows, now),
  };
}
