import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { DEFAULT_LIMITS } from '../../src/api/limits.js';
import { withContext } from '../../src/api/request/context.js';
import { Clients } from '../../src/api/transport/clients.js';
import { sql } from '../../src/postgres/sql.js';
import { apiClient, type TestApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { ownApi, ownDatabase, sharedWorld } from './world.js';

const world = sharedWorld({ days: 5, epochsPerDay: 30 });

const times = (count: number, text: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => text(i)).join(' ');
const nested = (count: number, open: string, inner: string, close: string) =>
  open.repeat(count) + inner + close.repeat(count);
const over = (limit: string) => [
  { message: expect.stringContaining(`${limit} limit`), extensions: { code: 'LIMIT_EXCEEDED', limit } },
];

async function openSocket({ endpoint }: TestApi, options?: WebSocket.ClientOptions) {
  const socket = new WebSocket(endpoint.replace('http', 'ws'), 'graphql-transport-ws', options);
  onTestFinished(() => socket.terminate());
  const closed = new Promise((resolve) =>
    socket.once('close', (code, reason) => resolve([code, String(reason)])),
  );
  await once(socket, 'open');
  const send = (message: object) => socket.send(JSON.stringify(message));
  send({ type: 'connection_init' });
  await Promise.race([once(socket, 'message'), closed]);
  return { socket, send, closed };
}

const FILTERED = 'query($w: Day_filter) { days(where: $w) { id } }';

describe('with the default limits', () => {
  it.each<[string, string, string, Record<string, unknown>?]>([
    ['tokens', 'a long list', `{ days(where: { id_in: [${times(30_000, String)}] }) { id } }`],
    ['tokens', 'a long variable', FILTERED, { w: { id_in: Array(30_000).fill(1) } }],
    [
      'tokens',
      'a variable used often',
      `query($w: Day_filter) { ${times(100, (i) => `a${i}: days(where: $w) { id }`)} }`,
      { w: { id_in: Array(1000).fill(1) } },
    ],
    ['depth', 'deep fields', `{ days ${nested(10, '{ epochs { day ', '{ id }', '} }')} }`],
    ['depth', 'fields too deep to parse', nested(8000, '{ a ', '', '}')],
    ['aliases', 'many aliases', `{ ${times(1001, (i) => `a${i}: __typename`)} }`],
    ['aliases', 'many copies of the schema', `{ ${times(30, (i) => `a${i}: __schema { types { name } }`)} }`],
    ['repeated fields', 'one field many times', `{ ${times(3000, () => 'days { id }')} }`],
    [
      'repeated fields',
      'fragments that double',
      `{ ...F0 } ${times(40, (i) => `fragment F${i} on Query { ...F${i + 1} ...F${i + 1} }`)} fragment F40 on Query { __typename }`,
    ],
    [
      'fields',
      'fragments that branch',
      `{ days { ...F0 } } ${times(9, (i) => `fragment F${i} on Day { ${['epochs', 'nodeDays', 'signerDays'].map((list) => `${list} { day { ...F${i + 1} } }`).join(' ')} }`)} fragment F9 on Day { id }`,
    ],
    ['filter size', 'a wide filter', FILTERED, { w: { or: Array(600).fill({ id: 1 }) } }],
    [
      'child filter depth',
      'four child filters',
      '{ days(where: { epochs_: { day_: { epochs_: { day_: {} } } } }) { id } }',
    ],
    ['rows', 'lists that multiply', `{ days ${nested(4, '{ epochs { day ', '{ id }', '} }')} }`],
  ])('%s refuses %s, over HTTP and WebSocket', async (limit, _, query, variables) => {
    const { data, errors } = await world.api.request(query, variables);
    expect([data ?? null, errors]).toMatchObject([null, over(limit)]);
    const socket = world.api.subscribe(query, variables);
    await eventually(() => expect(socket.errors).toMatchObject(over(limit)));
  });

  it('a body that is too large is refused, over HTTP and WebSocket', async () => {
    const query = `{ __typename } #${'x'.repeat(DEFAULT_LIMITS.bodyBytes)}`;
    const response = await world.api.post(query);
    expect([response.status, await response.json()]).toEqual([413, { errors: over('body size') }]);
    const { send, closed } = await openSocket(world.api);
    send({ type: 'subscribe', id: '1', payload: { query } });
    expect(await closed).toEqual([1009, expect.stringContaining('body size limit')]);
  });

  it('what real clients send passes', async () => {
    await world.api.query(
      '{ days { epochs { submissions { id signer { id } } } } nodes { nodeDays { day { epochs { id } } } } }',
    );
    await world.api.query('{ days(where: { epochs_: { submissions_: { signer_: {} } } }) { id } }');
    const blocks = await world.api.query(
      `{ ${times(500, (i) => `t${i}: node(id: 1, block: { number: ${i % 50} }) { id }`)} }`,
    );
    expect(Object.keys(blocks)).toHaveLength(500);
    await world.api.query(FILTERED, { w: { id_in: Array(5000).fill('1') } });
  });
});

it('counts the rows that a response really has', async () => {
  const query =
    '{ submissions(first: 10) { day { number } } days(first: 1000, where: { id_lte: 2 }) { epochs(first: 4) { id } } }';
  await (await ownApi(world.database, { limits: { rows: 30 } })).query(query);
  expect((await (await ownApi(world.database, { limits: { rows: 29 } })).request(query)).errors).toEqual(
    over('rows'),
  );
});

it('counts a long argument for each row that it is read for', async () => {
  const api = await ownApi(world.database, { limits: { rows: 100 } });
  const query = 'query($ids: [ID!]) { days { rewards(policy: { excludedNodes: $ids }) { pool } } }';
  await api.query(query, { ids: [1] });
  expect((await api.request(query, { ids: Array(1000).fill(1) })).errors).toEqual(over('rows'));
});

describe('SQL', () => {
  it('is cut off at its time limit', async () => {
    const api = await ownApi(world.database, { limits: { sqlMilliseconds: 100 } });
    await world.database.write(async (session) => {
      await session.run(sql`LOCK TABLE nodes`);
      expect((await api.request('{ nodes { id } }')).errors).toEqual(over('SQL time'));
    });
  });

  const environment = (sqlMilliseconds: number) => ({
    reader: world.database,
    limits: { ...DEFAULT_LIMITS, sqlMilliseconds },
    dailyPool: 0n,
  });

  it('has one allowance for all the statements of a request', async () => {
    const naps = withContext(environment(200), async (context) => {
      for (let i = 0; i < 10; i++) await context.read((session) => session.run(sql`SELECT pg_sleep(0.05)`));
    });
    await expect(naps).rejects.toThrow('SQL time limit of 200 ms');
  });

  it('cannot write', async () => {
    const deletion = withContext(environment(60_000), (context) =>
      context.read((session) => session.run(sql`DELETE FROM days`)),
    );
    await expect(deletion).rejects.toThrow('read-only transaction');
  });

  it('stays out of an error, which is logged in its place', async () => {
    const database = await ownDatabase();
    const api = await ownApi(database);
    await database.write((session) => session.run(sql`ALTER TABLE days RENAME TO hidden`));
    const hidden = [
      {
        message: "Internal error: the server's log has its cause.",
        extensions: { code: 'INTERNAL_SERVER_ERROR' },
      },
    ];
    expect(await api.request('{ days { id } }')).toEqual({ data: null, errors: hidden });
    const { errors } = api.subscribe('subscription { dayStarted { id } }');
    await eventually(() => expect(errors).toEqual(hidden));
    expect(api.logger.lines[0]).toMatchObject({
      level: 'error',
      message: expect.stringContaining('"days" does not exist'),
    });
  });
});

describe('requests a second', () => {
  /** The first refusal, which must come however slow the machine is. */
  async function firstRefusal(api: TestApi, headers: (i: number) => object) {
    const responses = await Promise.all(
      Array.from({ length: 30 }, (_, i) => api.post('{ __typename }', {}, headers(i))),
    );
    return responses.find(({ ok }) => !ok);
  }

  it('are limited for each client, whatever it says of itself, and over WebSocket too', async () => {
    const api = await ownApi(world.database, { limits: { requestsPerSecond: 1 } });
    const first = api.subscribe('subscription { dayStarted(afterDay: 0) { id } }');
    await first.received(1);
    const response = await firstRefusal(api, (i) => ({ 'x-forwarded-for': `203.0.113.${i}` }));
    expect([response?.status, response?.headers.get('retry-after'), await response?.json()]).toEqual([
      429,
      '1',
      { errors: over('requests a second') },
    ]);
    const more = Array.from({ length: 30 }, () => api.subscribe('{ __typename }'));
    await eventually(() =>
      expect(more.flatMap(({ errors }) => errors).slice(0, 1)).toEqual(over('requests a second')),
    );
    expect((await fetch(`${api.url}/health`)).status).toBe(200);
  });

  it('are counted behind a proxy by the address that the proxy saw', async () => {
    const api = await ownApi(world.database, { limits: { requestsPerSecond: 1 }, trustedProxies: 1 });
    expect(
      await firstRefusal(api, (i) => ({ 'x-forwarded-for': `198.51.100.1, 203.0.113.${i}` })),
    ).toBeUndefined();
    expect(
      await firstRefusal(api, (i) => ({ 'x-forwarded-for': `203.0.113.${i}, 198.51.100.1:${i}` })),
    ).toBeDefined();
    expect(await firstRefusal(api, (i) => ({ 'x-forwarded-for': `2001:db8::${i}` }))).toBeDefined();
  });

  it('have a default that spares a private network, unless a proxy is declared', () => {
    const limitOf = (remoteAddress: string, proxies = 0, requestsPerSecond?: number) =>
      new Clients({ ...DEFAULT_LIMITS, requestsPerSecond }, proxies).identify({
        socket: { remoteAddress },
        headers: {},
      } as IncomingMessage).requestsPerSecond;
    expect(
      ['127.0.0.1', '::1', '::ffff:172.17.0.1', '203.0.113.7', '2001:db8::1'].map((each) => limitOf(each)),
    ).toEqual([0, 0, 0, 100, 100]);
    expect([limitOf('127.0.0.1', 1), limitOf('127.0.0.1', 0, 5), limitOf('203.0.113.7', 0, 0)]).toEqual([
      100, 5, 0,
    ]);
  });
});

describe('lasting connections', () => {
  const DAYS = 'subscription { dayStarted(afterDay: 0) { id } }';

  it.each([
    ['connections', { connections: 1 }, 503],
    ['connections per client', { connectionsPerClient: 1 }, 429],
  ])('are held to the %s limit, and counted out when they close', async (limit, limits, status) => {
    const api = await ownApi(world.database, { limits });
    const first = await openSocket(api);
    expect(await (await openSocket(api)).closed).toEqual([1013, expect.stringContaining(`${limit} limit`)]);
    const stream = await api.post(DAYS, {}, { accept: 'text/event-stream' });
    expect([stream.status, await stream.json()]).toEqual([status, { errors: over(limit) }]);
    first.socket.close();
    await eventually(async () => expect(await api.metric('loomdex_connections')).toBe(0));
    await api.subscribe(DAYS).received(1);
  });

  it('carry only so many subscriptions, each and together', async () => {
    const api = await ownApi(world.database, { limits: { subscriptions: 3, subscriptionsPerConnection: 2 } });
    const other = apiClient(api.url);
    onTestFinished(() => other.close());
    for (const client of [api, api, other]) await client.subscribe(DAYS).received(1);
    const refused = [api.subscribe(DAYS), other.subscribe(DAYS)];
    await eventually(() =>
      expect(refused.map(({ errors }) => errors)).toMatchObject([
        over('subscriptions per connection'),
        over('subscriptions'),
      ]),
    );
  });

  it('are dropped when the client stops reading', async () => {
    const api = await ownApi(world.database, { limits: { stallSeconds: 0.2 } });
    // Large events, to fill the system's buffers soon.
    const query = `subscription { submissionAdded(afterId: "") { ${'x'.repeat(200_000)}: id } }`;
    const { socket, send } = await openSocket(api);
    socket.pause();
    send({ type: 'subscribe', id: '1', payload: { query } });
    const stream = request(api.endpoint, { method: 'POST', headers: { accept: 'text/event-stream' } });
    stream
      .on('response', (response) => response.pause().on('error', () => {}))
      .end(JSON.stringify({ query }));
    onTestFinished(() => void stream.destroy());
    await eventually(async () => expect(await api.metric('loomdex_dropped_clients_total')).toBe(2));
    await eventually(async () =>
      expect([await api.metric('loomdex_subscribers'), await api.metric('loomdex_connections')]).toEqual([
        0, 0,
      ]),
    );
  });
});

it('is open to every origin, until it is narrowed', async () => {
  const allowed = async (api: TestApi, origin: string) =>
    (
      await fetch(api.endpoint, {
        method: 'OPTIONS',
        headers: { origin, 'access-control-request-method': 'POST' },
      })
    ).headers.get('access-control-allow-origin');
  expect(await allowed(world.api, 'https://b.example')).toBe('*');
  const api = await ownApi(world.database, { corsOrigins: ['https://a.example'] });
  expect([await allowed(api, 'https://a.example'), await allowed(api, 'https://b.example')]).toEqual([
    'https://a.example',
    null,
  ]);
  for (const origin of ['https://a.example', api.url]) await openSocket(api, { origin });
  await expect(openSocket(api, { origin: 'https://b.example' })).rejects.toThrow('403');
});
