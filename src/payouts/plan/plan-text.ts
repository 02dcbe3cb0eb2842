// What the operator reads before saying yes, and after the run.
import { getAddress } from 'ethers/address';
import { formatTokens } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import { printable } from '../../support/printable.js';
import { formatTable } from '../../support/table.js';
import { describeTransfer, type Entry, isLive, isOpen, overlaps, paymentOf, sumOf } from '../ledger/entry.js';
import { type Plan, type Row, unsettledFailureOf } from './plan.js';
import type { Step } from './recovery.js';
import type { Reward } from './rewards-file.js';

function labelled(lines: Readonly<Record<string, string>>): string {
  return Object.entries(lines)
    .map(([name, value]) => `${name.padEnd(12)} ${printable(value)}`)
    .join('\n');
}

function tokens(wei: bigint): string {
  return `${formatTokens(wei)} tokens`;
}

function actionOf(row: Row): string {
  if (row.action === 'pay') return 'pay';
  if (row.action === 'stop') return `STOP: ${row.reason}`;
  if (row.action !== 'recorded')
    return row.action === 'zero' ? 'skip: the amount is zero' : 'skip: --skip-nodes';
  return row.entry.status === 'PENDING' ? 'pending: see above' : `already paid: ${row.entry.transactionHash}`;
}

export function describeStep(step: Step): string {
  if (step.kind === 'cancel') {
    const purpose = step.entry
      ? `cancel ${describeTransfer(step.entry)}`
      : 'let the transfers after it through';
    return `Use nonce ${step.nonce} on an empty transfer to the sender itself, to ${purpose}.`;
  }
  const { entry } = step;
  const what = `${describeTransfer(entry)}: ${tokens(entry.amount)} from ${getAddress(entry.sender)} to ${getAddress(entry.recipient)}`;
  return step.storedBytes
    ? `Send again ${what}.`
    : `Replace, at the same nonce and with today's gas and fees, ${what}.`;
}

export function formatPlan(
  { order, given, steps, rows, total, gasBudget }: Plan,
  receiptsPath: string,
): string {
  const { funds, rpc } = given;
  const heading = labelled({
    Chain: String(rpc.chainId),
    Days: `${formatWindow(order.window)} (from ${order.matchesManifest ? 'the manifest' : '--days'})`,
    Rewards: order.path,
    Log: receiptsPath,
    Sender: funds ? getAddress(funds.address) : 'not known, so gas is a rough figure (see --sender)',
    ...(funds && { Balance: tokens(funds.balance) }),
  });
  const table = formatTable(
    ['Node', 'Recipient', 'Tokens', 'Wei', 'Gas', 'Action'],
    rows.map((row) => [
      String(row.nodeId),
      getAddress(row.recipient),
      formatTokens(row.amount),
      String(row.amount),
      row.action === 'pay' ? String(row.terms.gasLimit) : '',
      actionOf(row),
    ]),
  );
  const first = steps.length > 0 ? [['First:', ...steps.map(describeStep)].join('\n  ')] : [];
  const totals = labelled({
    Total: `${tokens(total)} (${total} wei)`,
    'Gas budget': `at most ${tokens(gasBudget)}`,
  });
  return `${[heading, ...first, table, totals].join('\n\n')}\n`;
}

function rowWarning(row: Row, { order }: Plan, entries: readonly Entry[]): string | undefined {
  if (row.action === 'recorded') {
    const { amount, recipient, status } = row.entry;
    if (amount === row.amount && recipient === row.recipient) return undefined;
    const recorded = `${tokens(amount)} to ${getAddress(recipient)} for these days, which differs from the file`;
    return status === 'PENDING'
      ? `Node ${row.nodeId} has a pending transfer of ${recorded}. That one is sent; --skip-nodes ${row.nodeId} cancels it.`
      : `Node ${row.nodeId} was paid ${recorded}. It gets nothing more.`;
  }
  const failed = row.action === 'pay' && unsettledFailureOf(entries, row.nodeId, order);
  if (!failed) return undefined;
  const cause =
    failed.failure === 'REVERTED'
      ? 'reverted'
      : `lost its nonce to ${failed.displacedBy ?? 'something else'}`;
  return (
    `Node ${row.nodeId} gets a new transfer, since ${failed.transactionHash} ${cause}. That is not final yet, ` +
    'so later runs check it again; --require-finality waits instead.'
  );
}

/** The ledger goes by days alone, so the same file under other days would be paid again. */
function lookalikeWarnings({ due, order }: Plan, entries: readonly Entry[]): string[] {
  const isInFile = ({ nodeId, recipient, amount }: Entry): boolean =>
    order.rewards.some(
      (row) => row.nodeId === nodeId && row.recipient === recipient && row.amount === amount,
    );
  const earlier = entries.filter(
    (entry) => due.length > 0 && isLive(entry) && !overlaps(entry, order.window),
  );
  return [...groupBy(earlier, formatWindow)]
    .filter(([, payments]) => payments.every(isInFile))
    .map(
      ([days]) =>
        `Every payment for days ${days} is in this file too, with the same address and amount: ` +
        'check that these are not the same rewards under other days.',
    );
}

export function warningsOf(plan: Plan, entries: readonly Entry[]): string[] {
  const { window, rewards, manifest, matchesManifest } = plan.order;
  const longest = rewards.reduce((most, { daysActive = 0 }) => Math.max(most, daysActive), 0);
  const strangers = plan.given.skippedNodes.filter(
    (id) => ![...rewards, ...entries].some(({ nodeId }) => nodeId === id),
  );
  const leftOpen = entries.filter(
    (entry) => isOpen(entry) && !plan.steps.some((step) => step.entry === entry),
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
    ...leftOpen.map(
      (entry) => `This key cannot cancel ${describeTransfer(entry)}, which could still be mined.`,
    ),
    ...entries
      .filter((entry) => entry.isRepeat && (!entry.isFinal || overlaps(entry, window)))
      .map((entry) => `A node was paid twice: ${describeTransfer(entry)} repeats an earlier payment.`),
    ...lookalikeWarnings(plan, entries),
    ...plan.rows.map((row) => rowWarning(row, plan, entries)),
  ].filter((warning) => typeof warning === 'string');
}

function tally(rows: readonly (Entry | Reward)[]): string {
  if (rows.length === 0) return 'none';
  const nodes = `${rows.length === 1 ? 'node' : 'nodes'} ${rows.map(({ nodeId }) => nodeId).join(', ')}`;
  return `${tokens(sumOf(rows))} to ${nodes}`;
}

/** The rewards of the order that no entry pays or is about to pay. */
export function leftOf({ order }: Plan, entries: readonly Entry[]): Reward[] {
  return order.rewards.filter(
    ({ nodeId, amount }) => amount > 0n && !paymentOf(entries, nodeId, order.window),
  );
}

export function formatSummary(plan: Plan, before: readonly Entry[], after: readonly Entry[]): string {
  const paidBefore = new Set(before.filter(({ status }) => status === 'CONFIRMED').map(({ id }) => id));
  const paid = after.filter(({ status }) => status === 'CONFIRMED');
  return labelled({
    'Paid now': tally(paid.filter(({ id }) => !paidBefore.has(id))),
    'Paid before': tally(
      paid.filter((entry) => paidBefore.has(entry.id) && overlaps(entry, plan.order.window)),
    ),
    Pending: tally(after.filter(({ status }) => status === 'PENDING')),
    Left: tally(leftOf(plan, after)),
  });
}
