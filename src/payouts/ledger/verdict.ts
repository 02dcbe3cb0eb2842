import { blockOrNull, blockRequest } from '../../chain/requests.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { Header } from '../../chain/types.js';
import { type Entry, entryWithHash, UNDECIDED, withAttempt } from './entry.js';
import { findSpender, type Spender, walkBack } from './nonce-search.js';
import { nonceRequest, type Receipt, receiptRequest } from '../reads.js';

/** The block of a receipt, unless the chain has left it behind: a node may go on serving such a receipt. */
export async function blockOfReceipt(rpc: RpcClient, receipt: Receipt): Promise<Header | undefined> {
  const [block] = await rpc.all([blockOrNull(receipt.blockNumber)]);
  return block?.header.hash === receipt.blockHash ? block.header : undefined;
}

function decidedIn(entry: Entry, block: Header): Entry {
  return { ...entry, ...UNDECIDED, verdictBlock: block.number, verdictHash: block.hash };
}

export function asMined(entry: Entry, receipt: Receipt, block: Header): Entry {
  return {
    ...decidedIn(entry, block),
    ...(receipt.succeeded ? { status: 'CONFIRMED' } : { status: 'FAILED', failure: 'REVERTED' }),
    transactionHash: receipt.transactionHash,
    blockNumber: block.number,
    timestamp: block.timestamp,
    isLogged: false,
  };
}

function asDisplaced(entry: Entry, block: Header, displacedBy: string | null): Entry {
  return { ...decidedIn(entry, block), status: 'FAILED', failure: 'DISPLACED', displacedBy };
}

async function fromReceipts(rpc: RpcClient, entry: Entry): Promise<Entry | undefined> {
  const receipts = await rpc.all(
    entry.attempts.map(({ transactionHash }) => receiptRequest(transactionHash)),
  );
  for (const receipt of receipts) {
    const block = receipt && (await blockOfReceipt(rpc, receipt));
    if (receipt && block) return asMined(entry, receipt, block);
  }
  return undefined;
}

/** Whether another wallet made this very payment in the entry's place, as its "speed up" does. */
function isStandIn({ transaction, block }: Spender, entry: Entry): boolean {
  return (
    transaction.to === entry.recipient &&
    transaction.value === entry.amount &&
    block.number > entry.signedAfterBlock
  );
}

/** The entry as the chain has decided it, or nothing while there is no proof either way. */
export async function judge(rpc: RpcClient, entry: Entry, all: readonly Entry[]): Promise<Entry | undefined> {
  const mined = await fromReceipts(rpc, entry);
  if (mined) return mined;

  const [{ header: head }] = await rpc.all([blockRequest('latest')]);
  const [nonce] = await rpc.all([nonceRequest(entry.sender, head.number)]);
  if (nonce <= entry.nonce) return undefined;

  const spender =
    (await findSpender(rpc, entry.sender, entry.nonce, head.number)) ?? (await walkBack(rpc, entry, head));
  if (spender === undefined) return undefined;
  if (spender === 'none') return asDisplaced(entry, head, null);
  const { hash } = spender.transaction;
  const owner = entryWithHash([entry, ...all], hash);
  if (owner === entry) return fromReceipts(rpc, entry);
  if (!owner && isStandIn(spender, entry))
    return fromReceipts(rpc, withAttempt(entry, { transactionHash: hash, signedBytes: null }));
  return asDisplaced(entry, spender.block, hash);
}
