import { setMaxListeners } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { Database, type DatabaseOptions } from '../postgres/database.js';
import { isWriterActive } from '../store/writer.js';
import type { Logger } from '../support/logger.js';
import { Engine } from './engine.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { Metrics } from './metrics.js';
import { readerSettings } from './request/snapshot.js';
import type { Extension } from './schema/resolvers.js';
import { schemaOf } from './schema/schema.js';
import { Hub } from './subscriptions/hub.js';
import { Watcher } from './subscriptions/watcher.js';
import { startApollo } from './transport/apollo.js';
import { Clients } from './transport/clients.js';
import { routes } from './transport/http.js';
import { income } from './transport/income.js';
import { listen, type Listener } from './transport/listener.js';
import { monitoring } from './transport/monitoring.js';
import { pages } from './transport/pages.js';
import type { Services } from './transport/services.js';
import { serveWebSockets } from './transport/websocket.js';

export interface ApiOptions {
  /** The primary. Its schema must have been migrated. */
  readonly database: DatabaseOptions;
  /** The network's resolvers of its own, if it has any. */
  readonly extension?: Extension | undefined;
  /** A streaming replica of it, to send the queries to. */
  readonly readUrl?: string | undefined;
  readonly poolSize?: number;
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
  /** In wei. */
  readonly dailyPool: bigint;
  readonly limits?: Partial<Limits>;
  /** How many proxies stand in front, each of which appends to X-Forwarded-For. */
  readonly trustedProxies?: number;
  readonly corsOrigins?: readonly string[] | undefined;
  /** Where the pages are; dist/public by default. */
  readonly publicFolder?: string;
  readonly logger: Logger;
}

const PUBLIC_FOLDER = fileURLToPath(new URL('../../public', import.meta.url));

const HTTP_OPTIONS = {
  // Room for a long query in a GET request.
  maxHeaderSize: 64 * 1024,
  // Longer than a load balancer keeps an idle connection, so that it never reuses one as this closes it.
  keepAliveTimeout: 65_000,
  requestTimeout: 60_000,
};
/** Ends a connection on which nothing moves, such as one whose client does not read its answer. */
const SILENCE_MS = 120_000;

/** Serves the API until it is closed. Its URL is the server's origin, with no path. */
export async function startApi(options: ApiOptions): Promise<Listener> {
  const { database, readUrl, poolSize, dailyPool, corsOrigins, logger } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const cleanUps: (() => unknown)[] = [];
  async function close(): Promise<void> {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  }
  async function open(overrides: Partial<DatabaseOptions>): Promise<Database> {
    const opened = await Database.open({
      ...database,
      settings: { ...database.settings, ...readerSettings(limits.sqlMilliseconds) },
      ...overrides,
    });
    cleanUps.push(() => opened.close());
    return opened;
  }

  try {
    const primary = await open({ poolSize: 2 });
    const replica = readUrl === undefined ? {} : { url: readUrl, urlSetting: 'DATABASE_READ_URL' };
    const environment = { reader: await open({ ...replica, poolSize }), limits, dailyPool };
    const schema = schemaOf(primary.model, options.extension);
    const hub = new Hub(environment, () => isWriterActive(primary).catch(() => false));
    const watcher = new Watcher(primary, environment, hub, readUrl !== undefined);
    cleanUps.push(() => watcher.stop());

    const closing = new AbortController();
    setMaxListeners(0, closing.signal);
    const metrics = new Metrics();
    const engine = new Engine(schema, environment, hub, metrics, logger);
    const clients = new Clients(limits, options.trustedProxies ?? 0);
    const services: Services = {
      schema,
      engine,
      clients,
      limits,
      metrics,
      logger,
      corsOrigins,
      closing: closing.signal,
    };
    const apollo = await startApollo(services);
    cleanUps.push(() => apollo.stop());

    const others = [
      monitoring(services, environment, hub),
      income(services, environment),
      pages(options.publicFolder ?? PUBLIC_FOLDER),
    ];
    const server = createServer(HTTP_OPTIONS, routes(services, apollo, others)).setTimeout(SILENCE_MS);
    serveWebSockets(server, services);
    const listener = await listen(server, options.host, options.port);
    cleanUps.push(() => {
      closing.abort();
      return listener.close();
    });
    return { url: listener.url, close };
  } catch (error) {
    await close();
    throw error;
  }
}
