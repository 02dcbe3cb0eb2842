// The file of `loomdex income`, which the API serves too.
import { Day } from '../../model/day.js';
import type { Token } from '../../model/description.js';
import { Node } from '../../model/node.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { dateOf, isoTimeOf } from '../../rules/calendar.js';
import { formOf, type NodeId } from '../../rules/node-id.js';
import type { Policy } from '../../rules/rewards.js';
import { formatTokens } from '../../rules/tokens.js';
import { type DayName, type NamedDays, readClosedDays } from '../../store/figures/windows.js';
import { readStored } from '../../store/sources/rows.js';
import { headView } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { groupBy } from '../../support/group.js';
import { csvFile } from '../format/csv.js';
import type { Source } from '../source.js';
import { type Earning, type Payment, readEarnings, readPayments } from './entries.js';

/** Earnings and payouts have a column each, so that no sum counts the same money twice. */
const HEADINGS = [
  ...['date', 'time', 'day', 'node', 'kind', 'earned', 'paid_out', 'token'],
  ...['commission', 'with_delegators', 'recipient', 'transaction_hash', 'note'],
] as const;

type Row = Partial<Record<(typeof HEADINGS)[number], string | number | null>>;

export interface Income {
  readonly name: string;
  readonly text: string;
  readonly earnings: readonly Earning[];
  readonly payments: readonly Payment[];
}

function tokens(amount: bigint | null, { decimals }: Token): string | null {
  return amount === null ? null : formatTokens(amount, decimals);
}

function noteOn({ kind, operatorAmount }: Earning, { head }: Source): string {
  if (operatorAmount === null) return 'The chain does not show this amount.';
  if (kind === 'FEE') return "The operator's cut. Its own stake's share of the rest is not included.";
  return head.model.has('policyRewards') ? 'Worked out by the reward policy.' : '';
}

function earningRow(earning: Earning, source: Source): Row {
  const { kind, token } = earning;
  return {
    ...{
      kind,
      token: token.symbol,
      transaction_hash: earning.transactionHash,
      note: noteOn(earning, source),
    },
    earned: tokens(earning.operatorAmount, token),
    commission: tokens(earning.commission, token),
    with_delegators: tokens(earning.amount, token),
  };
}

function paymentRow({ kind, timestamp, amount, token, recipient, transactionHash }: Payment): Row {
  return {
    ...{ date: dateOf(timestamp), time: isoTimeOf(timestamp).slice(11, 19), kind, recipient },
    ...{ paid_out: tokens(amount, token), token: token.symbol, transaction_hash: transactionHash },
    note: kind === 'STAKE_RETURN' ? 'Stake that came back. It is not new income.' : '',
  };
}

async function requireNode({ session, head }: Source, id: NodeId): Promise<void> {
  const { nodeIds, words } = head.model.network;
  if (formOf(id) === nodeIds && (await readStored(session, Node, head, sql`id = ${id}`)).length > 0) return;
  throw new UserError(`The index has no ${words.node} ${id}: give the ${nodeIds} of one that it has.`);
}

/** An end that is not given is the first or the last closed day. */
export async function incomeDays(session: Session, from?: DayName, to?: DayName): Promise<NamedDays> {
  const closed = await readClosedDays(session, await headView(session));
  const [fromDay, toDay] = [from ?? closed[0]?.day, to ?? closed.at(-1)?.day];
  if (fromDay !== undefined && toDay !== undefined) return { fromDay, toDay };
  throw new UserError('No day has closed in the index yet: let the indexer run, and try again.');
}

export async function incomeOf(source: Source, node: NodeId, policy: Policy): Promise<Income> {
  const { session, head, window, deployment } = source;
  const { network } = head.model;
  if (network.rewards === 'none')
    throw new UserError(`The network ${network.name} has no rewards, and so no income.`);
  await requireNode(source, node);
  const [earnings, payments] = [await readEarnings(source, node, policy), await readPayments(source, node)];
  const days = await readStored(session, Day, head, sql`id BETWEEN ${window.fromDay} AND ${window.toDay}`);
  const earned = groupBy(earnings, ({ day }) => day);
  const paid = groupBy(payments, ({ block }) => days.findLast(({ startBlock }) => startBlock <= block)?.id);
  const mark = deployment.isSimulated ? 'Simulated chain. ' : '';
  const rows = days.flatMap(({ id: day, startedAt }) =>
    [
      ...(earned.get(day) ?? []).map((earning) => earningRow(earning, source)),
      ...(paid.get(day) ?? []).map(paymentRow),
    ].map((row): Row => ({
      date: dateOf(startedAt),
      day,
      node,
      ...row,
      note: `${mark}${row.note ?? ''}`.trim(),
    })),
  );
  const columns = Object.fromEntries(
    HEADINGS.map((heading) => [heading, (row: Row) => row[heading] ?? null]),
  );
  const dates = [days[0], days.at(-1)].map((day) => dateOf(day?.startedAt ?? 0));
  return {
    name: `income-${node}-${dates.join('-to-')}.csv`,
    text: csvFile(columns, rows),
    earnings,
    payments,
  };
}
