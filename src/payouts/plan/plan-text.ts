// What the operator reads before saying yes, and after the run.
import { getAddress } from 'ethers/address';
import type { NodeId } from '../../rules/node-id.js';
import { sumOfWei } from '../../rules/rewards.js';
import { formatTokens } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import { printable } from '../../support/printable.js';
import { formatTable } from '../../support/table.js';
import {
  describeTransfer,
  type Entry,
  isLive,
  isOpen,
  overlaps,
  paymentOf,
  shortPaymentsOf,
} from '../ledger/entry.js';
import {
  describeAmount,
  describeToken,
  describeTotal,
  isSameTransfer,
  NATIVE,
} from '../transfers/transfer.js';
import type { Order } from './order.js';
import { type Plan, type Row, unsettledFailureOf } from './plan.js';
import type { Step } from './recovery.js';
import type { Reward } from './rewards-file.js';

function labelled(lines: Readonly<Record<string, string>>): string {
  return Object.entries(lines)
    .map(([name, value]) => `${name.padEnd(12)} ${printable(value)}`)
    .join('\n');
}

function actionOf(row: Row): string {
  if (row.action === 'pay') return 'pay';
  if (row.action === 'stop') return `STOP: ${row.reason}`;
  if (row.action === 'reserved') return `reserved: ${printable(row.reservation.file)}`;
  if (row.action !== 'recorded')
    return row.action === 'zero' ? 'skip: the amount is zero' : 'skip: --skip-nodes';
  if (row.entry.status !== 'PENDING') return `already paid: ${row.entry.transactionHash}`;
  return row.entry.isIndirect ? 'pending: see below' : 'pending: see above';
}

export function describeStep(step: Step): string {
  if (step.kind === 'cancel') {
    const purpose = step.entry
      ? `cancel ${describeTransfer(step.entry)}`
      : 'let the transfers after it through';
    return `Use nonce ${step.nonce} on an empty transfer to the sender itself, to ${purpose}.`;
  }
  const { entry } = step;
  const what = `${describeTransfer(entry)}: ${describeAmount(entry.amount, entry)} from ${getAddress(entry.sender)} to ${getAddress(entry.recipient)}`;
  return step.storedBytes
    ? `Send again ${what}.`
    : `Replace, at the same nonce and with today's gas and fees, ${what}.`;
}

export function formatPlan(
  { order, given, steps, rows, total, gasBudget }: Plan,
  receiptsPath: string,
): string {
  const { funds, rpc } = given;
  const { asset } = order;
  const heading = labelled({
    Chain: String(rpc.chainId),
    Days: `${formatWindow(order.window)} (from ${order.matchesManifest ? 'the manifest' : '--days'})`,
    ...(asset.token !== null && { Token: `${getAddress(asset.token)} (${asset.decimals} decimals)` }),
    Rewards: order.path,
    Log: receiptsPath,
    Sender: funds ? getAddress(funds.address) : 'not known, so gas is a rough figure (see --sender)',
    ...(funds && { Balance: describeAmount(funds.balances.get(asset.token) ?? 0n, asset) }),
  });
  const table = formatTable(
    ['Node', 'Recipient', 'Tokens', 'Wei', 'Gas', 'Action'],
    rows.map((row) => [
      String(row.nodeId),
      getAddress(row.recipient),
      formatTokens(row.amount, row.decimals),
      String(row.amount),
      row.action === 'pay' ? String(row.terms.gasLimit) : '',
      actionOf(row),
    ]),
  );
  const first = steps.length > 0 ? [['First:', ...steps.map(describeStep)].join('\n  ')] : [];
  const totals = labelled({
    Total: `${describeAmount(total, asset)} (${total} wei)`,
    'Gas budget': `at most ${describeAmount(gasBudget, NATIVE)}${asset.token === null ? '' : ` of ${describeToken(null)}`}`,
  });
  return `${[heading, ...first, table, totals].join('\n\n')}\n`;
}

export function describeFailure({ failure }: Entry): string {
  return failure === 'REVERTED' ? 'reverted' : 'moved no tokens';
}

function rowWarning(row: Row, { order }: Plan, entries: readonly Entry[]): string | undefined {
  if (row.action === 'recorded') {
    const { amount, recipient, status, token } = row.entry;
    const parts = shortPaymentsOf(entries, row.nodeId, order.window).map(({ received }) => received ?? 0n);
    const whole = { ...row.entry, amount: sumOfWei([amount, ...parts]) };
    if (isSameTransfer(row, whole)) return undefined;
    const recorded = `${describeAmount(amount, row.entry)}${token === row.token ? '' : ` of ${describeToken(token)}`} to ${getAddress(recipient)} for these days, which differs from the file`;
    return status === 'PENDING'
      ? `Node ${row.nodeId} has a pending transfer of ${recorded}. That one is sent; --skip-nodes ${row.nodeId} cancels it.`
      : `Node ${row.nodeId} was paid ${recorded}. It gets nothing more.`;
  }
  const failed = row.action === 'pay' && unsettledFailureOf(entries, row.nodeId, order);
  if (!failed) return undefined;
  const cause =
    failed.blockNumber !== null
      ? describeFailure(failed)
      : `lost its nonce to ${failed.displacedBy ?? 'something else'}`;
  return (
    `Node ${row.nodeId} gets a new transfer, since ${failed.transactionHash} ${cause}. That is not final yet, ` +
    'so later runs check it again; --require-finality waits instead.'
  );
}

/** The ledger goes by days alone, so the same file under other days would be paid again. */
function lookalikeWarnings(order: Order, entries: readonly Entry[]): string[] {
  const isInFile = ({ nodeId, recipient, amount }: Entry): boolean =>
    order.rewards.some(
      (row) => row.nodeId === nodeId && row.recipient === recipient && row.amount === amount,
    );
  const earlier = entries.filter((entry) => isLive(entry) && !overlaps(entry, order.window));
  return [...groupBy(earlier, formatWindow)]
    .filter(([, payments]) => payments.every(isInFile))
    .map(
      ([days]) =>
        `Every payment for days ${days} is in this file too, with the same address and amount: ` +
        'check that these are not the same rewards under other days.',
    );
}

/** What the operator should know of a reward file before paying it in any way. */
export function orderWarnings(
  order: Order,
  entries: readonly Entry[],
  skippedNodes: readonly NodeId[],
): string[] {
  const { window, rewards, manifest, matchesManifest } = order;
  const longest = rewards.reduce((most, { daysActive = 0 }) => Math.max(most, daysActive), 0);
  const strangers = skippedNodes.filter(
    (id) => ![...rewards, ...entries].some(({ nodeId }) => nodeId === id),
  );
  const isDue = rewards.some(
    ({ nodeId, amount }) =>
      amount > 0n && !skippedNodes.includes(nodeId) && !paymentOf(entries, nodeId, window),
  );
  return [
    manifest &&
      !matchesManifest &&
      `The file was edited since its manifest (days ${manifest.day_start}-${manifest.day_end}).`,
    manifest?.simulated && 'These rewards were worked out from a simulated chain.',
    matchesManifest &&
      !manifest?.finalized &&
      'These days were not final when their rewards were worked out.',
    longest > window.toDay - window.fromDay + 1 &&
      `The file has a node with ${longest} active days, more than days ${formatWindow(window)} hold: check --days.`,
    strangers.length > 0 && `--skip-nodes names ${strangers.join(', ')}, which the file does not have.`,
    ...(isDue ? lookalikeWarnings(order, entries) : []),
  ].filter((warning) => typeof warning === 'string');
}

export function warningsOf(plan: Plan, entries: readonly Entry[]): string[] {
  const { window, asset } = plan.order;
  const leftOpen = entries.filter(
    (entry) => isOpen(entry) && !plan.steps.some((step) => step.entry === entry),
  );
  const keepsFee = entries.some(
    ({ failure, token }) => failure === 'SHORT' && token !== null && token === asset.token,
  );
  return [
    ...orderWarnings(plan.order, entries, plan.given.skippedNodes),
    keepsFee &&
      plan.due.length > 0 &&
      'This token has delivered less than was sent before, and may do so again.',
    ...entries
      .filter((entry) => entry.isIndirect && entry.status === 'PENDING')
      .map(
        (entry) =>
          `The chain no longer has ${describeTransfer(entry)}. Execute it again and run \`loomdex payouts record\`, ` +
          'or give it up with `loomdex payouts release`.',
      ),
    ...leftOpen.map(
      (entry) => `This key cannot cancel ${describeTransfer(entry)}, which could still be mined.`,
    ),
    ...entries
      .filter((entry) => entry.isRepeat && (!entry.isFinal || overlaps(entry, window)))
      .map((entry) => `A node was paid twice: ${describeTransfer(entry)} repeats an earlier payment.`),
    ...plan.rows.map((row) => rowWarning(row, plan, entries)),
  ].filter((warning) => typeof warning === 'string');
}

function tally(rows: readonly (Entry | Reward)[]): string {
  if (rows.length === 0) return 'none';
  const nodes = `${rows.length === 1 ? 'node' : 'nodes'} ${rows.map(({ nodeId }) => nodeId).join(', ')}`;
  return `${describeTotal(rows)} to ${nodes}`;
}

/** The rewards of the order that nothing pays or is about to pay. */
export function leftOf({ order, rows }: Plan, entries: readonly Entry[]): Reward[] {
  return rows.filter(
    ({ nodeId, amount, action }) =>
      action !== 'reserved' && amount > 0n && !paymentOf(entries, nodeId, order.window),
  );
}

export function formatSummary(plan: Plan, before: readonly Entry[], after: readonly Entry[]): string {
  const paidBefore = new Set(before.filter(({ status }) => status === 'CONFIRMED').map(({ id }) => id));
  const paid = after.filter(({ status }) => status === 'CONFIRMED');
  const reserved = plan.rows.filter(({ action }) => action === 'reserved');
  const short = after.flatMap((entry) =>
    entry.received !== null && overlaps(entry, plan.order.window) ? { ...entry, amount: entry.received } : [],
  );
  return labelled({
    'Paid now': tally(paid.filter(({ id }) => !paidBefore.has(id))),
    'Paid before': tally(
      paid.filter((entry) => paidBefore.has(entry.id) && overlaps(entry, plan.order.window)),
    ),
    Pending: tally(after.filter(({ status }) => status === 'PENDING')),
    ...(short.length > 0 && { 'Paid in part': tally(short) }),
    ...(reserved.length > 0 && { Reserved: tally(reserved) }),
    Left: tally(leftOf(plan, after)),
  });
}
