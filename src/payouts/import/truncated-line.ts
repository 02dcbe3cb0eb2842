// The Python script writes a line only after its receipt, so a truncated line stands for a payment that was made.
import { blockRequest } from '../../chain/requests.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { parseNodeId } from '../../rules/node-id.js';
import type { DayWindow } from '../../rules/window.js';
import { dueInLog, entriesWithHash, type Entry, takesDays } from '../ledger/entry.js';
import type { LogLine, ReceiptsLog } from '../ledger/receipts-log.js';
import { findSpender } from '../transfers/nonce-search.js';
import {
  type ChainTransaction,
  insisting,
  nonceRequest,
  receiptRequest,
  transactionRequest,
} from '../transfers/reads.js';
import { transferOf } from '../transfers/transfer.js';

/** The transaction of the last whole line. The script sends one transfer after another from one key. */
async function lastTransactionOf(rpc: RpcClient, log: ReceiptsLog): Promise<ChainTransaction | null> {
  const line = log.lines.at(-1);
  return line ? (await rpc.all([transactionRequest(line.transactionHash)]))[0] : null;
}

async function transactionAfter(rpc: RpcClient, log: ReceiptsLog): Promise<ChainTransaction | undefined> {
  const previous = await lastTransactionOf(rpc, log);
  if (!previous) return undefined;
  const [{ header }] = await rpc.all([blockRequest('latest')]);
  const [nonce] = await rpc.all([nonceRequest(previous.from, header.number)]);
  if (nonce <= previous.nonce + 1) return undefined;
  return (await findSpender(rpc, previous.from, previous.nonce + 1, header.number))?.transaction;
}

async function completed(
  rpc: RpcClient,
  log: ReceiptsLog,
  text: string,
): Promise<Omit<LogLine, 'number'> | undefined> {
  const startOf = (pattern: RegExp): string => pattern.exec(text.toLowerCase())?.[1] ?? '';
  const nodeId = parseNodeId(startOf(/"id":\s*"?(\w+)"?\s*,/));
  // Fewer digits could match a transfer to someone else.
  const owner = startOf(/"owner":\s*"(0x[0-9a-f]{6,40})/);
  const hash = startOf(/"tx_hash":\s*"(0x[0-9a-f]{0,64})/);
  if (nodeId === undefined || !owner) return undefined;
  const transaction = /^0x.{64}$/.test(hash)
    ? (await rpc.all([insisting(transactionRequest(hash))]))[0]
    : await transactionAfter(rpc, log);
  const transfer = transaction && transferOf(transaction);
  if (!transaction || !transfer?.recipient.startsWith(owner) || !transaction.hash.startsWith(hash))
    return undefined;
  if (!String(transfer.amount).startsWith(startOf(/"amount_wei":\s*"(\d*)/))) return undefined;
  const [receipt] = await rpc.all([insisting(receiptRequest(transaction.hash))]);
  if (!receipt) return undefined;
  return {
    nodeId,
    ...transfer,
    window: undefined,
    transactionHash: transaction.hash,
    hasPaid: receipt.succeeded,
    succeeded: receipt.succeeded,
    chainId: rpc.chainId,
  };
}

/** The log's lines, with a truncated one made whole from the chain. If that cannot be done, `doubt` says so. */
export async function wholeLines(
  rpc: RpcClient,
  log: ReceiptsLog,
  entries: readonly Entry[],
  window: DayWindow | undefined,
): Promise<{ lines: readonly LogLine[]; doubt?: string }> {
  const { truncated, lines, path } = log;
  if (!truncated) return { lines };
  const own = log.truncatedEntry(dueInLog(entries, window));
  const line = own
    ? { ...own, window: own, succeeded: own.status === 'CONFIRMED', hasPaid: takesDays(own) }
    : await completed(rpc, log, truncated.text);
  // With one owner, the sender's next transfer may be known to be another node's.
  const owners = line ? entriesWithHash(entries, line.transactionHash) : [];
  if (line && (owners.length === 0 || owners.some(({ nodeId }) => nodeId === line.nodeId)))
    return { lines: [...lines, { ...line, number: truncated.number }] };
  const doubt = `Line ${truncated.number} of ${path} is cut short, and no payment for it was found on the chain`;
  return { lines, doubt };
}

/** Whether neither the log's account nor the paying one has sent anything that a truncated line could stand for. */
export async function isNothingSentSince(
  rpc: RpcClient,
  log: ReceiptsLog,
  payer: string | undefined,
): Promise<boolean> {
  const previous = await lastTransactionOf(rpc, log);
  if (!previous) return false;
  const [own, payers] = await rpc.all([
    nonceRequest(previous.from, 'pending'),
    nonceRequest(payer ?? previous.from, 'pending'),
  ]);
  const isOtherKey = payer !== undefined && payer !== previous.from;
  return own === previous.nonce + 1 && !(isOtherKey && payers > 0);
}

export const TRUNCATED_LINE_ADVICE =
  "Look at the sender's last transactions: if one is that payment, write the line in full and run " +
  '`loomdex payouts import`; if none is, delete the line.';
