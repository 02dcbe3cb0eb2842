// Finds a key's transactions by their nonces. No standard method lists them.
import type { Header } from '../../chain/types.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { findSpender, type Spender } from './nonce-search.js';
import { fullBlockRequest } from './reads.js';

const SEARCHES_AT_ONCE = 50;
const BLOCKS_PER_STEP = 50;
/** Whole blocks are large, and are read only where the endpoint has no old state. */
const MOST_BLOCKS_READ = 5_000;

/** Reads the blocks after `since`, newest first, down to the one that uses `lowest`. Nothing if they cannot all be read. */
async function readBlocks(
  rpc: RpcClient,
  sender: string,
  lowest: number,
  since: number,
  top: Header,
): Promise<Spender[] | undefined> {
  const found: Spender[] = [];
  let { number, hash } = top;
  while (number > since) {
    if (top.number - number >= MOST_BLOCKS_READ) return undefined;
    const first = number;
    const length = Math.min(number - since, BLOCKS_PER_STEP);
    for (const block of await rpc.all(Array.from({ length }, (_, i) => fullBlockRequest(first - i)))) {
      if (block?.header.hash !== hash || !block.looksWhole) return undefined;
      const own = block.transactions.filter(({ from }) => from === sender);
      found.push(...own.map((transaction) => ({ transaction, block: block.header })));
      if (own.some(({ nonce }) => nonce <= lowest)) return found;
      [number, hash] = [number - 1, block.header.parentHash];
    }
  }
  return found;
}

/**
 * The transactions after block `since` that used these nonces, or nothing if the endpoint cannot show them all.
 * A nonce that has none was used before that block, or by an EIP-7702 authorisation.
 */
export async function findSent(
  rpc: RpcClient,
  sender: string,
  nonces: readonly number[],
  since: number,
  head: Header,
): Promise<Spender[] | undefined> {
  const waiting = nonces.toSorted((a, b) => b - a);
  const found: Spender[] = [];
  let top = head;
  while (waiting.length > 0 && top.number > since) {
    const searches = waiting.slice(0, SEARCHES_AT_ONCE).map((n) => findSpender(rpc, sender, n, top.number));
    for (const spender of await Promise.all(searches)) {
      if (!spender) {
        const rest = await readBlocks(rpc, sender, Math.min(...waiting), since, top);
        return rest && [...found, ...rest.filter(({ transaction }) => waiting.includes(transaction.nonce))];
      }
      if (spender.block.number <= since) return found;
      found.push(spender);
      waiting.shift();
      top = spender.block;
    }
  }
  return found;
}
