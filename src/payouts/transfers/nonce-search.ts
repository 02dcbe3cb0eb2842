// A used nonce and a missing receipt prove nothing: the receipt may be late. These find out what used the nonce.
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { Header } from '../../chain/types.js';
import { UserError } from '../../support/errors.js';
import { describeTransfer, type Entry } from '../ledger/entry.js';
import { type ChainTransaction, type FullBlock, fullBlockRequest, pastNonceRequest } from './reads.js';

const MOST_BLOCKS_WALKED = 50_000;
const BLOCKS_PER_STEP = 100;

export interface Spender {
  readonly transaction: ChainTransaction;
  readonly block: Header;
}

function spenderIn({ header, transactions }: FullBlock, sender: string, nonce: number): Spender | undefined {
  const transaction = transactions.find((one) => one.from === sender && one.nonce === nonce);
  return transaction && { transaction, block: header };
}

/** Strides back from the head before it bisects, so that a recent nonce needs only recent state. */
async function firstBlockPast(
  rpc: RpcClient,
  sender: string,
  nonce: number,
  head: number,
): Promise<number | undefined> {
  let [unused, used] = [-1, head];
  for (let stride = 1; used - unused > 1; stride *= 2) {
    const probe = Math.max(used - stride, Math.floor((unused + used) / 2));
    const [count] = await rpc.all([pastNonceRequest(sender, probe)]);
    if (count === null) return undefined;
    if (count > nonce) used = probe;
    else unused = probe;
  }
  return used;
}

/** The transaction that used a nonce by block `head`. Old nonces only guide the search: the block is the proof. */
export async function findSpender(
  rpc: RpcClient,
  sender: string,
  nonce: number,
  head: number,
): Promise<Spender | undefined> {
  const number = await firstBlockPast(rpc, sender, nonce, head);
  const [block] = number === undefined ? [] : await rpc.all([fullBlockRequest(number)]);
  return block ? spenderIn(block, sender, nonce) : undefined;
}

/**
 * Reads every block from `head` back to the entry's signing, which needs no old state. `none`: they form an
 * unbroken line, and none of them uses the nonce. It was used before, or by an EIP-7702 authorisation.
 */
export async function walkBack(
  rpc: RpcClient,
  entry: Entry,
  head: Header,
): Promise<Spender | 'none' | undefined> {
  let { number, hash } = head;
  while (hash !== entry.signedAfterHash && number > 0) {
    if (head.number - Math.min(number, entry.signedAfterBlock) > MOST_BLOCKS_WALKED) {
      throw new UserError(
        `This endpoint cannot show what became of ${describeTransfer(entry)}: give an archive node as --rpc-url.`,
      );
    }
    // Past the signing block only if a reorganisation replaced it.
    const span = number > entry.signedAfterBlock ? number - entry.signedAfterBlock : number;
    const top = number;
    const requests = Array.from({ length: Math.min(span, BLOCKS_PER_STEP) }, (_, i) =>
      fullBlockRequest(top - i),
    );
    for (const block of await rpc.all(requests)) {
      if (block?.header.hash !== hash) return undefined;
      const spender = spenderIn(block, entry.sender, entry.nonce);
      if (spender || !block.looksWhole) return spender;
      [number, hash] = [number - 1, block.header.parentHash];
    }
  }
  return 'none';
}
