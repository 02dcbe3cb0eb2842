import { RpcClient, type RpcOptions } from '../rpc/rpc-client.js';
import { UserError } from '../support/errors.js';
import { groupBy } from '../support/group.js';
import { redactUrl } from '../support/redact.js';
import { Chain } from './chain.js';
import type { Header } from './types.js';

type Options = Pick<
  RpcOptions,
  'urls' | 'requestsPerSecond' | 'timeoutMs' | 'persistent' | 'patienceMs' | 'signal' | 'logger'
>;

interface Connection {
  readonly rpc: RpcClient;
  readonly chain: Chain;
  finalized?: Header;
  /** Set while its finalized block is far behind the indexed chain. */
  lag?: string | undefined;
}

/** Ethereum and its rollups finalize a block in well under this. */
export const LAG_LIMIT_SECONDS = 3600;

export const OTHER_URL_SETTING = '--other-rpc-url or LOOMDEX_OTHER_RPC_URL';

/** The chain that a URL serves, or null if it does not answer. */
async function chainIdOf(url: string, options: Options): Promise<number | null> {
  try {
    const rpc = await RpcClient.connect({ ...options, urls: [url] });
    rpc.close();
    return rpc.chainId;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    options.logger.warn(
      {},
      `Cannot reach ${redactUrl(url)}, given in ${OTHER_URL_SETTING}; it will not be used`,
    );
    return null;
  }
}

/** The chains that a network reads besides the indexed one. Each URL is asked which chain it serves. */
export class OtherChains {
  readonly #connections = new Map<number, Connection>();
  #unreachable: readonly string[] = [];

  constructor(private readonly logger?: Options['logger']) {}

  static async connect(options: Options): Promise<OtherChains> {
    const chains = new OtherChains(options.logger);
    const found = await Promise.all(
      options.urls.map(async (url) => ({ url, id: await chainIdOf(url, options) })),
    );
    try {
      for (const [chainId, group] of groupBy(found, ({ id }) => id)) {
        const urls = group.map(({ url }) => url);
        if (chainId === null) {
          chains.#unreachable = urls.map(redactUrl);
        } else {
          const rpc = await RpcClient.connect({ ...options, urls, chainId });
          chains.#connections.set(chainId, { rpc, chain: new Chain(rpc) });
        }
      }
    } catch (error) {
      chains.close();
      throw error;
    }
    return chains;
  }

  /** A chain and its finalized block, which never moves back. `now` is the time that the index has reached. */
  async finalized(chainId: number, now: number): Promise<{ chain: Chain; block: Header }> {
    const connection = this.#connections.get(chainId);
    if (!connection) throw this.#noUrl(chainId);
    const header = await connection.chain.finalized();
    if (header && header.number > (connection.finalized?.number ?? -1)) connection.finalized = header;
    if (!connection.finalized) {
      throw new UserError(
        `The endpoint of chain ${chainId} does not say which block is finalized: give one that does in ${OTHER_URL_SETTING}.`,
      );
    }
    this.#noteLag(chainId, connection, connection.finalized, now);
    return { chain: connection.chain, block: connection.finalized };
  }

  /** Why what is read from one of the chains is out of date, if it is. */
  failure(): string | undefined {
    for (const [chainId, { rpc, lag }] of this.#connections) {
      const failure = rpc.failure() ?? lag;
      if (failure) return `Chain ${chainId}: ${failure}`;
    }
    return undefined;
  }

  close(): void {
    for (const { rpc } of this.#connections.values()) rpc.close();
  }

  #noteLag(chainId: number, connection: Connection, finalized: Header, now: number): void {
    const since = new Date(finalized.timestamp * 1000).toISOString();
    const lag =
      now - finalized.timestamp > LAG_LIMIT_SECONDS
        ? `its last finalized block is of ${since}, so what depends on it is out of date`
        : undefined;
    if (lag && !connection.lag) this.logger?.warn({}, `Chain ${chainId}: ${lag}`);
    connection.lag = lag;
  }

  #noUrl(chainId: number): UserError {
    const served = [...this.#connections.keys()].map((id) => ` One serves chain ${id}.`);
    const silent = this.#unreachable.map((url) => ` ${url} did not answer.`);
    return new UserError(
      `This network also reads chain ${chainId}, which has no URL: add one to ${OTHER_URL_SETTING}.${[...served, ...silent].join('')}`,
    );
  }
}
