import { getAddress } from 'ethers/address';
import { formatTokens } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { formatTable } from '../../support/table.js';
import { describeAmount } from '../transfers/transfer.js';
import type { Entry, Payment } from './entry.js';

export function formatTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, 16);
}

/** A path, as it must be typed in a command that a message suggests. */
export function shellWord(text: string): string {
  return /^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

const PAYMENT_HEADINGS = ['Days', 'Node', 'Recipient', 'Tokens'];

function paymentCells(payment: Payment): string[] {
  const { nodeId, recipient, amount, decimals } = payment;
  return [formatWindow(payment), String(nodeId), getAddress(recipient), formatTokens(amount, decimals)];
}

export function formatPayments(payments: readonly Payment[]): string {
  return formatTable(PAYMENT_HEADINGS, payments.map(paymentCells));
}

export function describeShortfall(entry: Entry): string {
  const received = entry.received ?? 0n;
  return (
    `it got only ${describeAmount(received, entry)} of ${describeAmount(entry.amount, entry)} in ${entry.transactionHash}. ` +
    `Pay the other ${describeAmount(entry.amount - received, entry)} from a wallet, and take that in with \`loomdex payouts record\``
  );
}

function statusOf({ status, failure, isRepeat, received, decimals }: Entry): string {
  const cause =
    received === null
      ? failure?.toLowerCase().replace('_', ' ')
      : `short: got ${formatTokens(received, decimals)}`;
  return [status, cause, isRepeat && 'repeat'].filter(Boolean).join(', ');
}

export function formatEntries(entries: readonly Entry[]): string {
  return formatTable(
    [...PAYMENT_HEADINGS, 'Status', 'Block', 'Mined (UTC)', 'Transaction'],
    entries.map((entry) => [
      ...paymentCells(entry),
      statusOf(entry),
      String(entry.blockNumber ?? ''),
      entry.timestamp === null ? '' : formatTime(entry.timestamp),
      entry.transactionHash,
    ]),
  );
}

/** Signed bytes stay out: anyone who has those of a failed transfer could send them after a reorganisation. */
export function formatEntriesAsJson(entries: readonly Entry[]): string {
  const rows = entries.map((entry) => ({
    chainId: entry.chainId,
    nodeId: entry.nodeId,
    fromDay: entry.fromDay,
    toDay: entry.toDay,
    recipient: getAddress(entry.recipient),
    amount: String(entry.amount),
    token: entry.token && getAddress(entry.token),
    decimals: entry.decimals,
    received: entry.received?.toString() ?? null,
    status: entry.status,
    failure: entry.failure,
    isFinal: entry.isFinal,
    isRepeat: entry.isRepeat,
    sender: getAddress(entry.sender),
    nonce: entry.nonce,
    transactionHash: entry.transactionHash,
    attempts: entry.attempts.map(({ transactionHash }) => transactionHash),
    displacedBy: entry.displacedBy,
    blockNumber: entry.blockNumber,
    timestamp: entry.timestamp,
  }));
  return JSON.stringify(rows, null, 2);
}
