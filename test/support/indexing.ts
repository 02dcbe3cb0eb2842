import { Chain } from '../../src/chain/chain.js';
import { OtherChains } from '../../src/chain/other-chains.js';
import { loadNetwork } from '../../src/cli/network.js';
import { runIndexerSince } from '../../src/indexer/backfill.js';
import { settleDeployment, type Wanted } from '../../src/indexer/deployment.js';
import { Source } from '../../src/indexer/source.js';
import type { Database } from '../../src/postgres/database.js';
import { RpcClient } from '../../src/rpc/rpc-client.js';
import type { Network } from '../../src/sdk/network.js';
import type { Blockchain } from '../../src/simulator/blockchain.js';
import { DEMO_CHAIN_ID } from '../../src/simulator/chain-id.js';
import { serveChain } from '../../src/simulator/rpc/server.js';
import { memoryLogger } from './logger.js';

export interface IndexOptions extends Partial<Wanted> {
  /** The database's by default. */
  network?: Network;
  otherUrls?: string[];
  toBlock?: number;
  chunkBlocks?: number;
  finalityBlocks?: number;
  timeoutMs?: number;
  requestsPerSecond?: number;
  pollMs?: number;
  /** Follows the head as it does with a long poll interval. */
  savesCalls?: boolean;
}

/** Runs the real indexer in this process. A chain given as an object is served on a socket meanwhile. */
function start(database: Database, chainOrUrl: Blockchain | string, options: IndexOptions, once: boolean) {
  const stopping = new AbortController();
  const { signal } = stopping;
  const logger = memoryLogger();
  async function run() {
    const endpoint = typeof chainOrUrl === 'string' ? undefined : await serveChain(chainOrUrl);
    const urls = (endpoint?.url ?? (chainOrUrl as string)).split(',');
    let rpc, others;
    try {
      const { timeoutMs, requestsPerSecond } = options;
      rpc = await RpcClient.connect({ urls, logger, signal, persistent: true, timeoutMs, requestsPerSecond });
      others = await OtherChains.connect({ urls: options.otherUrls ?? [], logger, signal, persistent: true });
      const chain = new Chain(rpc, options);
      const network = options.network ?? (await loadNetwork(database.model.network.name));
      const wanted = { chainId: rpc.chainId, isSimulated: rpc.chainId === DEMO_CHAIN_ID, ...options };
      const source = new Source(
        rpc,
        chain,
        network,
        await settleDeployment(database, chain, network, wanted),
        others,
      );
      const { toBlock, finalityBlocks, savesCalls } = options;
      await runIndexerSince(
        {
          database,
          source,
          once,
          toBlock,
          finalityBlocks,
          pollMs: options.pollMs ?? 20,
          savesCalls,
          logger,
          signal,
          onProgress() {},
        },
        options.since,
      );
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      rpc?.close();
      others?.close();
      await endpoint?.close();
    }
  }
  const done = run();
  done.catch(() => {});
  return {
    done,
    logger,
    stop() {
      stopping.abort();
      return done;
    },
  };
}

/** Indexes up to the head, or to `toBlock`, and returns. */
export function indexChain(database: Database, chainOrUrl: Blockchain | string, options: IndexOptions = {}) {
  return start(database, chainOrUrl, options, true).done;
}

/** Indexes and follows the head until `stop()`. */
export function followChain(database: Database, chainOrUrl: Blockchain | string, options: IndexOptions = {}) {
  return start(database, chainOrUrl, options, false);
}
