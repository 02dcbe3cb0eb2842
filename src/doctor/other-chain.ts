import { Chain } from '../chain/chain.js';
import { LAG_LIMIT_SECONDS } from '../chain/other-chains.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import { formatDuration } from '../support/duration.js';
import type { Finding } from './finding.js';

const ANY_ADDRESS = `0x${'0'.repeat(40)}`;

/** Tries a URL of a chain that is read besides the indexed one. Only views are asked of it, at its finalized block. */
export async function examineOtherChain(
  rpc: RpcClient,
  indexed: { readonly chainId: number; readonly now: number } | undefined,
): Promise<Omit<Finding, 'subject'>> {
  const serves = `It serves chain ${rpc.chainId}`;
  if (rpc.chainId === indexed?.chainId) {
    const message = `${serves}, which is the indexed one, so it will not be used: move it to --rpc-url.`;
    return { status: 'warning', message };
  }
  const chain = new Chain(rpc);
  const finalized = await chain.finalized();
  if (!finalized)
    return {
      status: 'problem',
      message: `${serves}, but has no finalized tag: use an endpoint that has one.`,
    };
  const final = `${serves}, which is final up to block ${finalized.number}`;
  if ((await chain.view(ANY_ADDRESS, '0x', finalized.number)).kind === 'pruned') {
    const message = `${final}, but it no longer has that block's state: use an endpoint that keeps more.`;
    return { status: 'problem', message };
  }
  const lag = (indexed?.now ?? finalized.timestamp) - finalized.timestamp;
  if (lag <= LAG_LIMIT_SECONDS) return { status: 'ok', message: `${final}.` };
  const message = `${final}. That is ${formatDuration(lag)} behind the indexed chain: check that the node is in sync.`;
  return { status: 'warning', message };
}
