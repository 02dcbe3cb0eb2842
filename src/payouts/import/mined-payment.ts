// How a payment that loomdex did not send becomes an entry of the ledger.
import type { RpcClient } from '../../rpc/rpc-client.js';
import { type Entry, entriesWithHash, newEntry, type Payment } from '../ledger/entry.js';
import { asMined } from '../ledger/verdict.js';
import { Arrivals } from '../transfers/arrivals.js';
import type { Mined } from '../transfers/reads.js';
import { isSameTransfer, transferOf } from '../transfers/transfer.js';

/** What a transaction delivered to the recipients of these payments, and no entry stands for yet. */
export async function unclaimedArrivals(
  rpc: RpcClient,
  mined: Mined,
  token: string | null,
  payments: readonly Pick<Payment, 'recipient'>[],
  entries: readonly Entry[],
): Promise<Arrivals> {
  const recipients = payments.map(({ recipient }) => recipient);
  const arrivals = await Arrivals.read(rpc, mined, token, recipients);
  const claimants = arrivals.isOfWholeBlock
    ? entries.filter(({ isIndirect, verdictHash }) => isIndirect && verdictHash === mined.block.hash)
    : entriesWithHash(entries, mined.transaction.hash);
  for (const entry of claimants.filter((claimant) => claimant.token === token))
    arrivals.claim(entry.recipient, entry.amount, entry.received);
  return arrivals;
}

export function minedEntry(
  entries: readonly Entry[],
  payment: Payment & Pick<Entry, 'chainId' | 'dataMarket'>,
  { transaction, receipt, block }: Mined,
  received: bigint,
): Entry {
  const origin = {
    isIndirect: !isSameTransfer(transferOf(transaction), payment),
    sender: transaction.from,
    nonce: transaction.nonce,
    signedAfterBlock: block.number - 1,
    signedAfterHash: block.parentHash,
  };
  const attempt = { transactionHash: transaction.hash, signedBytes: null };
  return asMined(newEntry(entries, { ...payment, ...origin }, attempt), receipt, block, received);
}
