import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startApi } from '../api/server.js';
import { Chain } from '../chain/chain.js';
import { settleDeployment } from '../indexer/deployment.js';
import { runIndexer } from '../indexer/indexer.js';
import { Source } from '../indexer/source.js';
import { checkNetwork } from '../loader/check-network.js';
import { explained } from '../loader/faults.js';
import { loadFolder } from '../loader/load.js';
import { Database } from '../postgres/database.js';
import { useEmbeddedServer } from '../postgres/embedded/server.js';
import { migrate } from '../postgres/migrate.js';
import { identifier, sql } from '../postgres/sql.js';
import { RpcClient } from '../rpc/rpc-client.js';
import { describeNetwork, type Network } from '../sdk/network.js';
import { serveChain } from '../simulator/rpc/server.js';
import { takeNetwork } from '../store/network.js';
import type { Logger } from '../support/logger.js';
import { ScriptedChain } from './scripted-chain.js';
import type { TestNetwork, TestOptions } from './types.js';

type Defer = (cleanUp: () => unknown) => void;

const ignore = (): void => undefined;
const logger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
/** In whole tokens, as `loomdex serve` has it unless told otherwise. */
const DAILY_POOL = 50_000n;

/** The network, without what ties it to its real chain. */
async function networkOf(given: string | URL | Network): Promise<Network> {
  const network =
    typeof given === 'string' || given instanceof URL
      ? await loadFolder(given instanceof URL ? fileURLToPath(given) : given)
      : await explained('The network is wrong', () => checkNetwork(given));
  const contracts = network.contracts.map((contract) => ({ ...contract, firstBlock: 1 }));
  return { ...network, contracts, discover: undefined };
}

async function temporaryServer(defer: Defer): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'loomdex-'));
  defer(() => rm(folder, { recursive: true, force: true }));
  const server = await useEmbeddedServer(folder, logger);
  defer(() => server.release());
  return server.url;
}

async function databaseFor(network: Network, { databaseUrl }: TestOptions, defer: Defer): Promise<Database> {
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const database = await Database.open({ url: databaseUrl ?? (await temporaryServer(defer)), schema });
  defer(() => database.close());
  await migrate(database);
  defer(() => database.write((session) => session.run(sql`DROP SCHEMA ${identifier(schema)} CASCADE`)));
  return takeNetwork(database, describeNetwork(network));
}

/** Gives the function that brings the index to the scripted chain's head. */
async function indexerOf(
  network: Network,
  scripted: ScriptedChain,
  database: Database,
  defer: Defer,
): Promise<() => Promise<void>> {
  const endpoint = await serveChain(scripted);
  defer(() => endpoint.close());
  const stopping = new AbortController();
  const { signal } = stopping;
  defer(() => stopping.abort());
  let indexedHash: string | undefined;
  return async () => {
    const hash = scripted.hashOf(scripted.tip);
    if (hash === indexedHash) return;
    // A client of its own, since one that remembers a higher head would wait for a rewound chain to reach it.
    const rpc = await RpcClient.connect({ urls: [endpoint.url], logger, signal, persistent: false });
    try {
      const chain = new Chain(rpc, {});
      const wanted = {
        chainId: rpc.chainId,
        isSimulated: true,
        since: 'all',
        contracts: scripted.addresses,
      } as const;
      const source = new Source(
        rpc,
        chain,
        network,
        await settleDeployment(database, chain, network, wanted),
      );
      const ends = { once: true, toBlock: undefined, finalityBlocks: undefined };
      await runIndexer({ database, source, ...ends, pollMs: 20, logger, signal, onProgress: ignore });
      indexedHash = hash;
    } finally {
      rpc.close();
    }
  };
}

async function ask(origin: string, query: string, variables: object | undefined): Promise<unknown> {
  const response = await fetch(`${origin}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query, variables }, (_, part: unknown) =>
      typeof part === 'bigint' ? String(part) : part,
    ),
  });
  const { data, errors } = (await response.json()) as { data?: unknown; errors?: { message: string }[] };
  if (errors) throw new Error(errors.map(({ message }) => message).join('\n'));
  return data;
}

/** Starts a network, given as its folder or as itself, on an empty chain with an empty database. Close it afterwards. */
export async function testNetwork(
  given: string | URL | Network,
  options: TestOptions = {},
): Promise<TestNetwork> {
  const network = await networkOf(given);
  const cleanUps: (() => unknown)[] = [];
  const defer: Defer = (cleanUp) => cleanUps.push(cleanUp);
  async function close(): Promise<void> {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  }
  try {
    const chain = new ScriptedChain(network, options.startTime);
    const database = await databaseFor(network, options, defer);
    const index = await indexerOf(network, chain, database, defer);
    const dailyPool = DAILY_POOL * 10n ** BigInt(network.token.decimals);
    const api = await startApi({ database: database.options, host: '127.0.0.1', port: 0, dailyPool, logger });
    defer(() => api.close());
    return {
      get head() {
        return { number: chain.tip, timestamp: chain.time };
      },
      addresses: chain.addresses,
      emit: (contract, event, args, transaction) => chain.mineLogs([[contract, event, args]], transaction),
      emitTogether: (logs, transaction) => chain.mineLogs(logs, transaction),
      wait: (seconds) => void chain.mine([], { seconds }),
      setView: (...answer) => chain.setView(...answer),
      rewind: (block) => chain.rewind(block),
      index,
      query: async (query, variables) => {
        await index();
        return (await ask(api.url, query, variables)) as never;
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
