import { Chain } from '../chain/chain.js';
import { settleDeployment, type Wanted } from '../indexer/deployment.js';
import type { Job } from '../indexer/leader.js';
import { Source } from '../indexer/source.js';
import { CONTRACT_FLAGS } from '../networks/list.js';
import type { Database } from '../postgres/database.js';
import { BPS_IN_PERCENT } from '../rules/benchmark.js';
import type { Network } from '../sdk/network.js';
import { DEMO_CHAIN_ID } from '../simulator/chain-id.js';
import { readDeployment } from '../store/deployment.js';
import { readStatus } from '../store/status.js';
import { UserError } from '../support/errors.js';
import type { Context } from './command.js';
import { connectOtherChains, connectRpc } from './endpoint.js';
import { handlersOf, networksOn } from './network.js';
import { pick, type Settings, type ValuesOf } from './setting.js';
import { CONTRACTS, DATABASE, ENDPOINT } from './settings.js';
import { BadValue, endpointUrl, listOf, type Reader, wholeNumber } from './values.js';

const basisPoints: Reader<number> = (text) => {
  const value = /^\d{1,3}(\.\d{1,2})?%?$/.test(text) ? Number.parseFloat(text) : 0;
  // 0.98 is a fraction that was meant as 98.
  if (value > 1 && value <= 100) return Math.round(value * BPS_IN_PERCENT);
  throw new BadValue('a percentage above 1 and up to 100, such as 95');
};

export const INDEXING = {
  network: DATABASE.network,
  ...ENDPOINT,
  otherRpcUrls: {
    flag: '--other-rpc-url <urls>',
    variable: 'LOOMDEX_OTHER_RPC_URL',
    description: 'endpoints of the other chains that a network reads, split by commas; may be repeated',
    read: (text) => listOf(endpointUrl)(text.replaceAll('\n', ',')),
    repeatable: true,
    secret: true,
  },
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
    description: "how often to ask for the head; the network's own interval if unset",
    read: wholeNumber(10, 600_000),
  },
  finalityBlocks: {
    flag: '--finality-blocks <n>',
    variable: 'FINALITY_BLOCKS',
    description: 'the depth that counts as final, for an endpoint with no `finalized` tag',
    read: wholeNumber(0),
  },
  benchmarkBps: {
    flag: '--benchmark-factor <percent>',
    variable: 'LOOMDEX_BENCHMARK_FACTOR',
    description:
      'on a network with a benchmark, its bar as a percentage of the median rate; the database remembers it',
    read: basisPoints,
  },
} as const satisfies Settings;

export type IndexingContext = Pick<Context, 'logger' | 'signal' | 'defer'>;

const USUAL_POLL_MS = 2000;

export function wantedOf(settings: ValuesOf<typeof INDEXING>, chainId: number): Wanted {
  const { since, fromBlock, benchmarkBps } = settings;
  if (since !== undefined && fromBlock !== undefined)
    throw new UserError('--since and --from-block both say where to start: leave one of them out.');
  const contracts = { ...settings.contracts };
  for (const [name, address] of Object.entries(pick(CONTRACT_FLAGS, settings))) {
    if (address === undefined) continue;
    if ((contracts[name] ??= address) !== address)
      throw new UserError(`Two settings give an address for ${name}: keep one.`);
  }
  return { since, fromBlock, benchmarkBps, contracts, chainId, isSimulated: chainId === DEMO_CHAIN_ID };
}

/** Where the default network's contracts were not found, gives an error that names the network of that chain. */
export async function suggestNetwork(error: unknown, tried: Network, chainId: number): Promise<unknown> {
  const [other] = error instanceof UserError ? await networksOn(chainId) : [];
  if (other === undefined || other === tried.name) return error;
  return new UserError(
    `No network is set, and this chain has no ${tried.name} contracts: try --network ${other}.`,
  );
}

/** Reaches the endpoint, with the limits that the database has learnt of it. */
export async function openChain(
  settings: ValuesOf<typeof INDEXING>,
  database: Database,
  context: IndexingContext,
  { persistent }: { persistent: boolean },
): Promise<Pick<Source, 'rpc' | 'chain'>> {
  const limits = (await database.read(readStatus))?.rpcLimits;
  const rpc = await connectRpc(settings, context, { persistent, limits: { ...limits } });
  return { rpc, chain: new Chain(rpc, { chunkBlocks: settings.chunkBlocks }) };
}

/** Reaches the endpoint, and compares it and the settings with what the database remembers. */
export async function openSource(
  settings: ValuesOf<typeof INDEXING>,
  database: Database,
  context: IndexingContext,
  { persistent }: { persistent: boolean },
): Promise<Source> {
  const network = await handlersOf(settings.network, database.model.network);
  // The indexer's thread loads the code for itself.
  if (network.revision !== database.model.network.revision)
    throw new UserError(`The code of ${network.name} changed while loomdex was starting: start it again.`);
  const { rpc, chain } = await openChain(settings, database, context, { persistent });
  const wanted = wantedOf(settings, rpc.chainId);
  const others = await connectOtherChains(settings, context, { persistent });
  try {
    return new Source(rpc, chain, network, await settleDeployment(database, chain, network, wanted), others);
  } catch (error) {
    const isUnchosen = settings.network === undefined && !(await database.read(readDeployment));
    throw isUnchosen ? await suggestNetwork(error, network, rpc.chainId) : error;
  }
}

export function jobOf(
  settings: ValuesOf<typeof INDEXING>,
  work: Pick<Job, 'database' | 'source' | 'once' | 'toBlock' | 'onProgress'>,
  { logger, signal }: IndexingContext,
): Job {
  return {
    ...work,
    pollMs: settings.pollInterval ?? work.source.network.pollMs ?? USUAL_POLL_MS,
    finalityBlocks: settings.finalityBlocks,
    logger,
    signal,
  };
}
