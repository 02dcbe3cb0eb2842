import { Chain } from '../chain/chain.js';
import { DEMO_CHAIN_ID } from '../simulator/chain-id.js';
import { settleDeployment } from '../indexer/deployment.js';
import type { Job } from '../indexer/leader.js';
import { Source } from '../indexer/source.js';
import type { Database } from '../postgres/database.js';
import { readStatus } from '../store/status.js';
import type { Context } from './command.js';
import { connectRpc } from './endpoint.js';
import type { Settings, ValuesOf } from './setting.js';
import { CONTRACTS, ENDPOINT } from './settings.js';
import { wholeNumber } from './values.js';

export const INDEXING = {
  ...ENDPOINT,
  ...CONTRACTS,
  chunkBlocks: {
    flag: '--chunk-blocks <n>',
    variable: 'CHUNK_BLOCKS',
    description: 'the most blocks in one log query; it adapts if unset',
    read: wholeNumber(1),
  },
  pollInterval: {
    flag: '--poll-interval <ms>',
    variable: 'POLL_INTERVAL',
    description: 'how often to ask for the head',
    read: wholeNumber(10, 10_000),
    default: '500',
  },
  finalityBlocks: {
    flag: '--finality-blocks <n>',
    variable: 'FINALITY_BLOCKS',
    description: 'the depth that counts as final, for an endpoint with no `finalized` tag',
    read: wholeNumber(0),
  },
} as const satisfies Settings;

export type IndexingContext = Pick<Context, 'logger' | 'signal' | 'defer'>;

/** Reaches the endpoint, and holds it and the settings against what the database remembers. */
export async function openSource(
  settings: ValuesOf<typeof INDEXING>,
  database: Database,
  context: IndexingContext,
  { persistent }: { persistent: boolean },
): Promise<Source> {
  const limits = (await database.read(readStatus))?.rpcLimits;
  const rpc = await connectRpc(settings, context, { persistent, limits: { ...limits } });
  const chain = new Chain(rpc, { chunkBlocks: settings.chunkBlocks });
  const wanted = { ...settings, chainId: rpc.chainId, isSimulated: rpc.chainId === DEMO_CHAIN_ID };
  return new Source(rpc, chain, await settleDeployment(database, chain, wanted));
}

export function jobOf(
  settings: ValuesOf<typeof INDEXING>,
  work: Pick<Job, 'database' | 'source' | 'once' | 'toBlock' | 'onProgress'>,
  { logger, signal }: IndexingContext,
): Job {
  return { ...work, pollMs: settings.pollInterval, finalityBlocks: settings.finalityBlocks, logger, signal };
}
