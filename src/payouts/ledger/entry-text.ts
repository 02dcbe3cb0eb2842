import { getAddress } from 'ethers/address';
import { formatTokens } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { formatTable } from '../../support/table.js';
import type { Entry } from './entry.js';

export function formatEntries(entries: readonly Entry[]): string {
  return formatTable(
    ['Days', 'Node', 'Recipient', 'Tokens', 'Status', 'Block', 'Mined (UTC)', 'Transaction'],
    entries.map((entry) => [
      formatWindow(entry),
      String(entry.nodeId),
      getAddress(entry.recipient),
      formatTokens(entry.amount),
      [entry.status, entry.failure?.toLowerCase(), entry.isRepeat && 'repeat'].filter(Boolean).join(', '),
      String(entry.blockNumber ?? ''),
      entry.timestamp === null ? '' : new Date(entry.timestamp * 1000).toISOString().slice(0, 16),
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
