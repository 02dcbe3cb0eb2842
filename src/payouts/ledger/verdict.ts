import { blockRequest } from '../../chain/requests.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { Header } from '../../chain/types.js';
import { type Entry, entriesWithHash, entryWithHash, UNDECIDED, withAttempt } from './entry.js';
import { findSpender, type Spender, walkBack } from '../transfers/nonce-search.js';
import { Arrivals } from '../transfers/arrivals.js';
import { movementsIn, receivedIn } from '../transfers/erc20.js';
import { isSameTransfer, transferOf } from '../transfers/transfer.js';
import { blockOfReceipt, findMined, nonceRequest, type Receipt, receiptRequest } from '../transfers/reads.js';

function decidedIn(entry: Entry, block: Header): Entry {
  return { ...entry, ...UNDECIDED, verdictBlock: block.number, verdictHash: block.hash };
}

function outcomeOf({ amount, token, recipient }: Entry, receipt: Receipt, received: bigint): Partial<Entry> {
  if (!receipt.succeeded) return { status: 'FAILED', failure: 'REVERTED' };
  if (received >= amount) return { status: 'CONFIRMED' };
  // Only if the events and the balance both show that nothing moved may the whole amount be sent again.
  const isLogged =
    token !== null &&
    movementsIn(receipt.logs, token).some(({ to, amount }) => to === recipient && amount > 0n);
  return received === 0n && !isLogged
    ? { status: 'FAILED', failure: 'NO_TRANSFER' }
    : { status: 'FAILED', failure: 'SHORT', received };
}

export function asMined(entry: Entry, receipt: Receipt, block: Header, received: bigint): Entry {
  return {
    ...decidedIn(entry, block),
    ...outcomeOf(entry, receipt, received),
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
    if (!receipt || !block) continue;
    const { token, recipient, amount } = entry;
    const received =
      token !== null && receipt.succeeded ? await receivedIn(rpc, receipt, token, recipient) : amount;
    return asMined(entry, receipt, block, received);
  }
  return undefined;
}

/** Whether another wallet made this very payment in the entry's place, as its "speed up" does. */
function isStandIn({ transaction, block }: Spender, entry: Entry): boolean {
  return isSameTransfer(transferOf(transaction), entry) && block.number > entry.signedAfterBlock;
}

/** A contract's transaction may do something else in another block, so its transfers are read again. */
async function judgeIndirect(
  rpc: RpcClient,
  entry: Entry,
  all: readonly Entry[],
): Promise<Entry | undefined> {
  const mined = await findMined(rpc, entry.transactionHash);
  if (!mined) return undefined;
  const arrivals = await Arrivals.read(rpc, mined, entry.token, [entry.recipient]);
  const claim = ({ recipient, amount, received }: Entry): bigint =>
    arrivals.claim(recipient, amount, received);
  entriesWithHash(all, entry.transactionHash)
    .filter(({ id, token }) => id < entry.id && token === entry.token)
    .forEach(claim);
  const received = claim(entry);
  // A wallet may execute a batch again after it has failed, so a failure does not free the days.
  return received > 0n ? asMined(entry, mined.receipt, mined.block, received) : undefined;
}

/** The entry as the chain has decided it, or nothing while there is no proof either way. */
export async function judge(rpc: RpcClient, entry: Entry, all: readonly Entry[]): Promise<Entry | undefined> {
  if (entry.isIndirect) return judgeIndirect(rpc, entry, all);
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
