// The API server's settings, for every command that serves.
import { setFlagsFromString } from 'node:v8';
import { DEFAULT_LIMITS } from '../api/limits.js';
import type { startApi as StartApi } from '../api/server.js';
import type { DatabaseOptions } from '../postgres/database.js';
import { NATIVE_DECIMALS } from '../rules/tokens.js';
import type { Context } from './command.js';
import { extensionOf } from './network.js';
import type { Setting, Settings, ValuesOf } from './setting.js';
import { DAILY_POOL } from './settings.js';
import { anyText, BadValue, listOf, postgresUrl, type Reader, unitsOf, wholeNumber } from './values.js';

const origin: Reader<string> = (text) => {
  if (text === '*') return text;
  if (/^https?:\/\/[^/*]+\/?$/i.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new BadValue('* or origins such as https://app.example.com, split by commas');
};

const limitOrOff: Reader<number> = (text) => (/^off$/i.test(text) ? 0 : wholeNumber(0)(text));

function named(flag: string): Pick<Setting<number>, 'flag' | 'variable'> {
  return { flag: `--${flag} <n>`, variable: `LOOMDEX_${flag.toUpperCase().replaceAll('-', '_')}` };
}

function limit(
  flag: string,
  name: keyof typeof DEFAULT_LIMITS,
  description: string,
): Setting<number> & { default: string } {
  return { ...named(flag), description, read: wholeNumber(1), default: String(DEFAULT_LIMITS[name]) };
}

/** By their names in `Limits`. docs/querying/limits.md explains each. */
const LIMITS = {
  bodyBytes: limit('max-body-bytes', 'bodyBytes', 'the size of a request'),
  tokens: limit('max-tokens', 'tokens', 'tokens in a query, and values in its variables'),
  depth: limit('max-depth', 'depth', 'how deeply fields nest'),
  aliases: limit('max-aliases', 'aliases', 'aliases in a query'),
  filterSize: limit('max-filter-size', 'filterSize', 'conditions in one filter'),
  rows: limit('max-rows', 'rows', 'rows in one response'),
  sqlMilliseconds: limit('max-sql-ms', 'sqlMilliseconds', "one request's time in the database"),
  requestsPerSecond: {
    ...named('rate-limit'),
    description: 'requests a second for each client, or off; if unset, 100, and none on a private network',
    read: limitOrOff,
  },
  connections: limit('max-connections', 'connections', 'WebSockets and event streams in all'),
  connectionsPerClient: {
    ...named('max-client-connections'),
    description: 'the same for each client, or off; if unset, 100, and none on a private network',
    read: limitOrOff,
  },
  subscriptions: limit('max-subscriptions', 'subscriptions', 'subscriptions in all'),
  subscriptionsPerConnection: limit(
    'max-socket-subscriptions',
    'subscriptionsPerConnection',
    'operations on one WebSocket',
  ),
  stallSeconds: {
    ...limit('max-stall-seconds', 'stallSeconds', 'how long a subscriber may leave a message unread'),
    read: wholeNumber(1, 86_400),
  },
} as const satisfies Settings;

export const SERVING = {
  host: {
    flag: '--host <address>',
    variable: 'HOST',
    description: 'the address to listen on; 0.0.0.0 lets other machines in',
    read: anyText,
    default: '127.0.0.1',
  },
  port: {
    flag: '--port <number>',
    variable: 'PORT',
    description: 'the port to listen on; 0 takes a free one',
    read: wholeNumber(0, 65_535),
    default: '4000',
  },
  databaseReadUrl: {
    flag: '--database-read-url <url>',
    variable: 'DATABASE_READ_URL',
    description: 'a streaming replica to send queries to',
    read: postgresUrl,
    secret: true,
  },
  databasePoolSize: {
    flag: '--database-pool-size <n>',
    variable: 'DATABASE_POOL_SIZE',
    description: 'how many queries may run at once',
    read: wholeNumber(1, 1000),
    default: '10',
  },
  ...DAILY_POOL,
  corsOrigins: {
    flag: '--cors-origins <origins>',
    variable: 'LOOMDEX_CORS_ORIGINS',
    description: 'the sites whose pages may use the API, split by commas',
    read: listOf(origin),
    default: '*',
  },
  trustedProxies: {
    ...named('trusted-proxies'),
    description: 'how many proxies stand in front; the client is then read from X-Forwarded-For',
    read: wholeNumber(0, 10),
    default: '0',
  },
  ...LIMITS,
} as const satisfies Settings;

/** Its code is loaded only on demand, so that help and a mistyped setting do not wait for it. */
export async function loadApi(): Promise<typeof StartApi> {
  return (await import('../api/server.js')).startApi;
}

/** Serves the API until the command ends. The schema must have been migrated. `url` is the origin, with no path. */
export async function serve(
  settings: ValuesOf<typeof SERVING>,
  database: DatabaseOptions,
  context: Context,
): Promise<{ url: string }> {
  const startApi = await loadApi();
  const { host, port, trustedProxies, corsOrigins } = settings;
  const limitNames = Object.keys(LIMITS) as (keyof typeof LIMITS)[];
  const api = await startApi({
    database,
    extension: database.network && (await extensionOf(database.network)),
    readUrl: settings.databaseReadUrl,
    poolSize: settings.databasePoolSize,
    host,
    port,
    dailyPool: unitsOf(
      settings.dailyPool,
      database.network?.token.decimals ?? NATIVE_DECIMALS,
      '--daily-pool',
    ),
    limits: Object.fromEntries(limitNames.map((name) => [name, settings[name]])),
    trustedProxies,
    corsOrigins: corsOrigins.includes('*') ? undefined : corsOrigins,
    logger: context.logger,
  });
  context.defer(() => api.close());
  // V8 takes the objects of requests in flight for long-lived ones, and from then on makes their like in the old
  // generation. Collecting them there costs a busy server a fifth of its rate.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const { url } = api;
  context.logger.info(
    { url },
    `Serving the API at ${url}/graphql, GraphiQL at ${url}/graphiql and the dashboard at ${url}`,
  );
  return { url };
}
