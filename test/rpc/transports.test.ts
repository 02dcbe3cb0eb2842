import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, connect as dial } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { headerLines } from '../../src/cli/values.js';
import { proxyFor } from '../../src/rpc/transport/proxy.js';
import { ask, askMany, connect, echo, error, numbers, scriptedServer } from './scripted-server.js';

function setEnvironment(variables: Record<string, string>) {
  for (const name of ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY', 'NO_PROXY']) {
    vi.stubEnv(name.toLowerCase(), '').stubEnv(name, variables[name] ?? '');
  }
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** The address of a local server that does not count as this machine's own. */
const asRemote = (url: string) => url.replace('127.0.0.1', '0.0.0.0');

async function socketServer(options: ConstructorParameters<typeof WebSocketServer>[0] = {}) {
  const server = new WebSocketServer({ port: 0, host: '127.0.0.1', ...options });
  const state = { server, url: '', maxBatch: Infinity, dropNext: false };
  const answer = (call) => (call.method === 'eth_chainId' ? { id: call.id, result: '0x1' } : echo(call));
  server.on('connection', (socket) =>
    socket.on('message', (data) => {
      const json = JSON.parse(String(data));
      if (state.dropNext) return ((state.dropNext = false), socket.terminate());
      if (json.length > state.maxBatch) return socket.send(JSON.stringify(error(null, 'batch too large')));
      const reply = JSON.stringify(Array.isArray(json) ? json.map(answer) : answer(json));
      // Later requests overtake earlier ones.
      setTimeout(() => socket.send(reply), json.params?.[0] === 0 ? 30 : 0);
    }),
  );
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return Object.assign(state, { url: `ws://127.0.0.1:${(server.address() as AddressInfo).port}` });
}

describe('headers', () => {
  it('are sent, and struck from what the server echoes', async () => {
    const server = await scriptedServer(({ request }) => ({
      body: error(null, `who is ${request.headers.authorization}, or s3cret-key?`),
    }));
    const rpc = await connect(server.url, { headers: headerLines('Authorization: Bearer s3cret-key') });
    expect(await rpc.callOnce('echo', [])).toMatchObject({ fault: { message: 'who is ***, or ***?' } });
    expect(server.received[0]!.request.headers.authorization).toBe('Bearer s3cret-key');
  });

  it.each(['A: 1,2\r\nX-Key: b; c=d', 'A:1,2, X-Key: b; c=d', 'A: 1,2; x-key: b; c=d'])(
    'are read from %j',
    (text) => {
      expect(headerLines(text)).toEqual({ a: '1,2', 'x-key': 'b; c=d' });
    },
  );

  it.each(['Bearer key', 'A:', 'A: “key”', 'Content-Length: 5'])('are refused as %j', (text) => {
    expect(() => headerLines(text)).toThrow('a header');
  });
});

it.each([
  ['https://new.example/v2/secret-key', 'HTTP 308, a redirect to https://new.example;'],
  ['/secret-key/', 'HTTP 308, a redirect to another path on that host'],
])('names a redirect to %s, without its key', async (location, words) => {
  const server = await scriptedServer(() => ({ status: 308, headers: { location }, body: '' }), null);
  const failure = await connect(server.url, { patienceMs: 50 }).catch((thrown) => thrown);
  expect(failure.message).toContain(words);
  expect(failure.message).not.toContain('secret-key');
});

describe('a proxy', () => {
  it('carries plain requests, with its password', async () => {
    const [proxy, target] = [await scriptedServer(), await scriptedServer()];
    setEnvironment({ HTTP_PROXY: proxy.url.replace('//', '//me:pass@') });
    expect(await ask(await connect(`${asRemote(target.url)}/key`))).toBe('hello');
    expect(proxy.received[0]!.request).toMatchObject({
      url: `${asRemote(target.url)}/key`,
      headers: { 'proxy-authorization': `Basic ${btoa('me:pass')}` },
    });
    expect(target.received).toEqual([]);
  });

  it('tunnels a socket, and is named when it refuses a tunnel', async () => {
    const target = await socketServer();
    const port = Number(new URL(target.url).port);
    let tunnels = 0;
    const proxy = createServer().on('connect', (_request, socket) => {
      if (tunnels++ > 0)
        return socket.end('HTTP/1.1 407 Proxy Authentication Required\r\ncontent-length: 0\r\n\r\n');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket
        .on('error', () => {})
        .pipe(dial(port, '127.0.0.1').on('error', () => {}))
        .pipe(socket);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    const address = `127.0.0.1:${(proxy.address() as AddressInfo).port}`;
    setEnvironment({ HTTP_PROXY: address, HTTPS_PROXY: address });
    expect(await ask(await connect(asRemote(target.url)))).toBe('hello');
    await expect(connect(`https://0.0.0.0:${port}`)).rejects.toThrow(
      `HTTP 407, through the proxy http://${address}`,
    );
  });

  it.each([
    ['https://rpc.example.org', {}, 'http://proxy:3128/'],
    ['https://rpc.example.org', { NO_PROXY: 'other.org, example.org' }, undefined],
    ['https://rpc.example.org', { NO_PROXY: 'ample.org,rpc.example.org:8545' }, 'http://proxy:3128/'],
    ['https://rpc.example.org', { NO_PROXY: '*' }, undefined],
    ['https://rpc.example.org', { HTTPS_PROXY: '', ALL_PROXY: 'socks5://proxy' }, undefined],
    ['https://localhost:8545', {}, undefined],
  ])('for %s with %o is %s', (url, variables, expected) => {
    setEnvironment({ HTTPS_PROXY: 'proxy:3128', ...variables });
    expect(proxyFor(new URL(url), true)?.href).toBe(expected);
  });
});

describe('a WebSocket', () => {
  it('matches replies that overtake each other, on one socket', async () => {
    const { url, server } = await socketServer();
    const rpc = await connect(url);
    expect(await Promise.all(numbers(5).map((value) => ask(rpc, value)))).toEqual(numbers(5));
    expect(server.clients.size).toBe(1);
  });

  it('is opened again after a drop, and learns a limit from a refusal with no id', async () => {
    const endpoint = await socketServer();
    const rpc = await connect(endpoint.url);
    Object.assign(endpoint, { dropNext: true, maxBatch: 10 });
    expect(await askMany(rpc, 40)).toEqual(numbers(40));
    expect(rpc.limits()[endpoint.url]).toEqual({ batchCalls: 10 });
  });

  it('sends headers in its handshake, and stops at a refused key', async () => {
    const { url } = await socketServer({ verifyClient: ({ req }) => req.headers['x-key'] === 'right' });
    expect(await ask(await connect(url, { headers: { 'x-key': 'right' } }))).toBe('hello');
    await expect(connect(url)).rejects.toThrow(/denies access \(HTTP 401.*--rpc-header/);
  });
});

it('lets an urgent call pass those that wait for the rate limit', async () => {
  const server = await scriptedServer();
  const rpc = await connect(server.url, { requestsPerSecond: 20 });
  for (const value of numbers(60)) ask(rpc, value).catch(() => {});
  await vi.waitUntil(() => server.received.length > 0, { interval: 5, timeout: 60_000 });
  const before = rpc.stats().calls.echo!;
  await rpc.urgently([{ method: 'echo', params: ['head'], parse: () => true }]);
  expect(server.received.findIndex(({ calls }) => calls[0]!.params[0] === 'head')).toBeLessThan(before + 5);
});
