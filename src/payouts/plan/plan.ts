import type { Reservation } from '../../model/ledger.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { NodeId } from '../../rules/node-id.js';
import { sumOfWei } from '../../rules/rewards.js';
import type { DayWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import type { Books } from '../ledger/books.js';
import { describeShortfall } from '../ledger/entry-text.js';
import { type Entry, isLive, isOpen, overlaps, paymentOf, shortPaymentsOf, sumOf } from '../ledger/entry.js';
import { tokenBalanceRequest, wouldReturnFalse } from '../transfers/erc20.js';
import { balanceRequest } from '../transfers/reads.js';
import { type Asset, NATIVE } from '../transfers/transfer.js';
import { canAfford, estimateGas, type Funds, mostCostOf, readFees, type Terms, termsAt } from './gas.js';
import type { Order } from './order.js';
import { type Circumstances, planRecovery, type Step } from './recovery.js';
import type { Reward } from './rewards-file.js';

export interface PlanOptions {
  readonly sender: string | undefined;
  readonly gasLimit: bigint | undefined;
  readonly skippedNodes: readonly NodeId[];
  /** Sign no second transfer for a node until the failure of the first is in a finalized block. */
  readonly requireFinality: boolean;
}

/** A new transfer, or a reward that is due and at which the run will stop. */
export type Due = Reward &
  ({ readonly action: 'pay'; readonly terms: Terms } | { readonly action: 'stop'; readonly reason: string });

/** Why a reward needs no new transfer. */
type Standing =
  | { readonly action: 'zero' | 'skip' }
  | { readonly action: 'recorded'; readonly entry: Entry }
  | { readonly action: 'reserved'; readonly reservation: Reservation };

export type Row = Due | (Reward & Standing);

export interface Plan {
  readonly order: Order;
  readonly given: Circumstances;
  readonly steps: readonly Step[];
  readonly rows: readonly Row[];
  readonly due: readonly Due[];
  /** What will leave the sender's account in the order's token. */
  readonly total: bigint;
  readonly gasBudget: bigint;
  /** What the sender must have of each token, gas included. */
  readonly needs: readonly (Asset & { readonly amount: bigint })[];
}

/** A node's failed transfer that a reorganisation could yet turn into a payment. */
export function unsettledFailureOf(
  entries: readonly Entry[],
  nodeId: NodeId,
  { window }: Order,
): Entry | undefined {
  return entries.find(
    (entry) => entry.nodeId === nodeId && overlaps(entry, window) && !isLive(entry) && !entry.isFinal,
  );
}

export function standingOf(
  { nodeId, amount }: Reward,
  { entries, reservations }: Pick<Books, 'entries' | 'reservations'>,
  window: DayWindow,
  skippedNodes: readonly NodeId[],
): Standing | undefined {
  const entry = paymentOf(entries, nodeId, window);
  if (skippedNodes.includes(nodeId) && entry?.status !== 'CONFIRMED') return { action: 'skip' };
  if (entry) return { action: 'recorded', entry };
  const reservation = reservations.find((other) => other.nodeId === nodeId && overlaps(other, window));
  if (reservation) return { action: 'reserved', reservation };
  return amount === 0n ? { action: 'zero' } : undefined;
}

/** Why the ledger allows a node no new transfer, although it is not paid. */
export function obstacleTo(
  nodeId: NodeId,
  entries: readonly Entry[],
  order: Order,
  requireFinality: boolean,
): string | undefined {
  const short = shortPaymentsOf(entries, nodeId, order.window).at(-1);
  if (short) return describeShortfall(short);
  return requireFinality && unsettledFailureOf(entries, nodeId, order)
    ? 'the failure of its earlier transfer is not in a finalized block yet'
    : undefined;
}

async function readFunds(rpc: RpcClient, address: string, assets: readonly Asset[]): Promise<Funds> {
  const tokens = [...new Set(assets.map(({ token }) => token))];
  const amounts = await rpc.all(
    tokens.map((token) =>
      token === null ? balanceRequest(address) : tokenBalanceRequest(token, address, 'latest'),
    ),
  );
  return { address, balances: new Map(tokens.map((token, i) => [token, amounts[i] ?? 0n])) };
}

export async function makePlan(
  rpc: RpcClient,
  books: Pick<Books, 'entries' | 'reservations'>,
  order: Order,
  options: PlanOptions,
): Promise<Plan> {
  const { sender, gasLimit, skippedNodes } = options;
  const { entries } = books;
  const assets = [NATIVE, order.asset, ...entries.filter(isOpen)];
  const funds = sender === undefined ? undefined : await readFunds(rpc, sender, assets);
  const given = { rpc, fees: await readFees(rpc), funds, gasLimit, skippedNodes };

  async function rowOf(reward: Reward): Promise<Row> {
    const standing = standingOf(reward, books, order.window, skippedNodes);
    if (standing) return { ...reward, ...standing };
    const reason = obstacleTo(reward.nodeId, entries, order, options.requireFinality);
    if (reason !== undefined) return { ...reward, action: 'stop', reason };
    if (
      reward.token !== null &&
      canAfford(funds, reward) &&
      (await wouldReturnFalse(rpc, funds.address, reward))
    )
      return { ...reward, action: 'stop', reason: 'the token would refuse its transfer by returning false' };
    const estimate = await estimateGas(rpc, reward, funds, gasLimit);
    if ('failure' in estimate)
      return { ...reward, action: 'stop', reason: `its transfer would revert (${estimate.failure})` };
    return { ...reward, action: 'pay', terms: termsAt(given.fees, estimate.limit) };
  }

  const rows = await Promise.all(order.rewards.map(rowOf));
  const due = rows.filter((row) => row.action === 'pay' || row.action === 'stop');
  const steps = await planRecovery(entries, given);
  const own = steps.filter((step) => sender === undefined || step.sender === sender);
  const signed = [...own, ...due.filter((row) => row.action === 'pay')];
  const gasBudget = sumOfWei(signed.map(({ terms }) => mostCostOf(terms)));
  const sent = [
    ...due.filter(({ nodeId }) => shortPaymentsOf(entries, nodeId, order.window).length === 0),
    ...own.flatMap((step) => (step.kind === 'resend' ? step.entry : [])),
  ];
  const spent = groupBy([...sent, { ...NATIVE, amount: gasBudget }], ({ token }) => token);
  const needs = [...spent.values()].flatMap((parts) =>
    parts[0] ? { ...parts[0], amount: sumOf(parts) } : [],
  );
  const total = sumOf(sent.filter(({ token }) => token === order.asset.token));
  return { order, given, steps, rows, due, total, gasBudget, needs };
}
