import type { RpcClient } from '../../rpc/rpc-client.js';
import { sumOfWei } from '../../rules/rewards.js';
import { type Entry, isLive, overlaps, paymentOf, sumOf } from '../ledger/entry.js';
import { estimateGas, mostCostOf, readFees, type Terms, termsAt } from './gas.js';
import type { Order } from './order.js';
import { balanceRequest } from '../reads.js';
import { type Circumstances, planRecovery, type Step } from './recovery.js';
import type { Reward } from './rewards-file.js';

export interface PlanOptions {
  readonly sender: string | undefined;
  readonly gasLimit: bigint | undefined;
  readonly skippedNodes: readonly number[];
  /** Sign no second transfer for a node until the failure of the first is in a finalized block. */
  readonly requireFinality: boolean;
}

/** A new transfer, or a reward that is due and at which the run will stop. */
export type Due = Reward &
  ({ readonly action: 'pay'; readonly terms: Terms } | { readonly action: 'stop'; readonly reason: string });

export type Row =
  | Due
  | (Reward &
      ({ readonly action: 'zero' | 'skip' } | { readonly action: 'recorded'; readonly entry: Entry }));

export interface Plan {
  readonly order: Order;
  readonly given: Circumstances;
  readonly steps: readonly Step[];
  readonly rows: readonly Row[];
  readonly due: readonly Due[];
  /** What will leave the sender's account, and the most that gas can add. */
  readonly total: bigint;
  readonly gasBudget: bigint;
}

/** A node's failed transfer that a reorganisation could yet turn into a payment. */
export function unsettledFailureOf(
  entries: readonly Entry[],
  nodeId: number,
  { window }: Order,
): Entry | undefined {
  return entries.find(
    (entry) => entry.nodeId === nodeId && overlaps(entry, window) && !isLive(entry) && !entry.isFinal,
  );
}

export const AWAITS_FINALITY = 'the failure of its earlier transfer is not in a finalized block yet';

export async function makePlan(
  rpc: RpcClient,
  entries: readonly Entry[],
  order: Order,
  options: PlanOptions,
): Promise<Plan> {
  const { sender, gasLimit, skippedNodes } = options;
  const funds =
    sender === undefined
      ? undefined
      : { address: sender, balance: (await rpc.all([balanceRequest(sender)]))[0] };
  const given = { rpc, fees: await readFees(rpc), funds, gasLimit, skippedNodes };

  async function rowOf(reward: Reward): Promise<Row> {
    const entry = paymentOf(entries, reward.nodeId, order.window);
    if (skippedNodes.includes(reward.nodeId) && entry?.status !== 'CONFIRMED')
      return { ...reward, action: 'skip' };
    if (entry) return { ...reward, action: 'recorded', entry };
    if (reward.amount === 0n) return { ...reward, action: 'zero' };
    if (options.requireFinality && unsettledFailureOf(entries, reward.nodeId, order))
      return { ...reward, action: 'stop', reason: AWAITS_FINALITY };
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
  return {
    order,
    given,
    steps,
    rows,
    due,
    total: sumOf(due) + sumOf(own.flatMap((step) => (step.kind === 'resend' ? step.entry : []))),
    gasBudget: sumOfWei(signed.map(({ terms }) => mostCostOf(terms))),
  };
}
