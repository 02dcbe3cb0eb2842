import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { type ApiOptions, startApi } from '../../src/api/server.js';
import { extensionOf } from '../../src/cli/network.js';
import type { Database } from '../../src/postgres/database.js';
import { eventually } from './cli.js';
import { memoryLogger } from './logger.js';

/** Whatever JSON the server sent. */
export type Json = ReturnType<typeof JSON.parse>;
type Variables = Record<string, unknown>;

/** Serves a test database on a free port, in this process. Close it before the database is dropped. */
export async function serveApi(database: Pick<Database, 'options'>, options: Partial<ApiOptions> = {}) {
  const logger = memoryLogger();
  const server = await startApi({
    database: database.options,
    extension: await extensionOf(database.options.network!),
    host: '127.0.0.1',
    port: 0,
    dailyPool: 50_000n * 10n ** BigInt(database.options.network!.token.decimals),
    logger,
    ...options,
    // A loaded machine must not fail a test.
    limits: { sqlMilliseconds: 60_000, ...options.limits },
  });
  const client = apiClient(server.url);
  async function close() {
    await client.close();
    await server.close();
  }
  return { ...client, logger, close };
}

export type TestApi = Awaited<ReturnType<typeof serveApi>>;

/** Talks to the server at an origin, such as one that the command line has logged. */
export function apiClient(url: string) {
  const endpoint = `${url}/graphql`;
  const socket = createClient({
    url: endpoint.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    retryAttempts: 0,
  });

  const post = (query: string, variables?: Variables, headers = {}) =>
    fetch(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query, variables }),
    });

  /** The whole answer, errors and all. */
  const request = async (query: string, variables?: Variables): Promise<{ data?: Json; errors?: Json[] }> =>
    (await post(query, variables)).json() as Json;

  return {
    url,
    endpoint,
    post,
    request,
    /** The data of an answer that must have no errors. */
    async query(query: string, variables?: Variables): Promise<Json> {
      const { data, errors } = await request(query, variables);
      if (errors)
        throw new Error(`${JSON.stringify(errors)}\nfor ${query}\nwith ${JSON.stringify(variables)}`);
      return data;
    },
    /** Over graphql-ws. `events` fills with the value of the root field, and `errors` with whatever went wrong. */
    subscribe(query: string, variables?: Variables) {
      const events: Json[] = [];
      const errors: Json[] = [];
      const stop = socket.subscribe(
        { query, variables },
        {
          next(result) {
            if (result.errors) errors.push(...result.errors);
            else events.push(Object.values(result.data ?? {})[0]);
          },
          error: (error) => errors.push(...[error].flat()),
          complete() {},
        },
      );
      /** Waits for at least this many events, and gives all so far. */
      const received = (count: number) =>
        eventually(() => {
          if (events.length < count)
            throw new Error(`${events.length} of ${count} events; ${JSON.stringify(errors)}`);
          return events;
        });
      return { events, errors, received, stop };
    },
    /** One figure of /metrics, such as `loomdex_subscribers`. */
    async metric(name: string) {
      const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
      return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length));
    },
    close: () => Promise.resolve(socket.dispose()).catch(() => {}),
  };
}
