// The Python script writes a line only after its receipt, so a cut line stands for a payment that was made.
import { blockRequest } from '../chain/requests.js';
import type { RpcClient } from '../chain/rpc-client.js';
import { type Entry, entryWithHash } from './entry.js';
import { findSpender } from './nonce-search.js';
import {
  type ChainTransaction,
  insisting,
  nonceRequest,
  receiptRequest,
  transactionRequest,
} from './reads.js';
import type { LogLine, ReceiptsLog } from './receipts-log.js';

/** The script sends one transfer after another from one key. */
async function transactionAfter(
  rpc: RpcClient,
  line: LogLine | undefined,
): Promise<ChainTransaction | undefined> {
  if (!line) return undefined;
  const [previous, { header }] = await rpc.all([
    transactionRequest(line.transactionHash),
    blockRequest('latest'),
  ]);
  if (!previous) return undefined;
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
  const id = startOf(/"id":\s*(\d{1,9})\s*,/);
  // Fewer digits could match a transfer to someone else.
  const owner = startOf(/"owner":\s*"(0x[0-9a-f]{6,40})/);
  const hash = startOf(/"tx_hash":\s*"(0x[0-9a-f]{0,64})/);
  if (!id || !owner) return undefined;
  const transaction = /^0x.{64}$/.test(hash)
    ? (await rpc.all([insisting(transactionRequest(hash))]))[0]
    : await transactionAfter(rpc, log.lines.at(-1));
  if (!transaction?.to?.startsWith(owner) || !transaction.hash.startsWith(hash)) return undefined;
  if (!String(transaction.value).startsWith(startOf(/"amount_wei":\s*"(\d*)/))) return undefined;
  const [receipt] = await rpc.all([insisting(receiptRequest(transaction.hash))]);
  if (!receipt) return undefined;
  const { to: recipient, value: amount, hash: transactionHash } = transaction;
  return {
    nodeId: Number(id),
    recipient,
    amount,
    transactionHash,
    succeeded: receipt.succeeded,
    chainId: rpc.chainId,
  };
}

/** The log's lines, with a cut one made whole from the chain. If that cannot be done, the warning says so. */
export async function wholeLines(
  rpc: RpcClient,
  log: ReceiptsLog,
  entries: readonly Entry[],
): Promise<{ lines: readonly LogLine[]; warnings: string[] }> {
  const { cut, lines, path } = log;
  if (!cut || log.isCutFrom(entries)) return { lines, warnings: [] };
  const line = await completed(rpc, log, cut.text);
  const known = line && entryWithHash(entries, line.transactionHash);
  if (line) return { lines: known ? lines : [...lines, { ...line, number: cut.number }], warnings: [] };
  const warning =
    `Line ${cut.number} of ${path} is cut short, and no payment for it was found on the chain, so it is left out. ` +
    "Look at the sender's last transactions before you pay that node.";
  return { lines, warnings: [warning] };
}
