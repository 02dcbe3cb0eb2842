import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { UserError } from '../../src/support/errors.js';
import { memoryLogger } from '../support/logger.js';
import {
  ask,
  askMany,
  connect,
  echo,
  error,
  numbers,
  type Script,
  scriptedServer,
} from './scripted-server.js';

const DOWN = { status: 503, body: '<html>Service Unavailable</html>' };
const SLOWLY = { timeout: 60_000 };

describe('connecting', () => {
  it('rides out a flaky endpoint', async () => {
    const server = await scriptedServer(
      ({ calls }, count) => (count < 3 ? DOWN : { body: { id: calls[0]!.id, result: '0x1ebd' } }),
      null,
    );
    expect((await connect(server.url)).chainId).toBe(7869);
  });

  it('gives up in one sentence, even if persistent', async () => {
    const server = await scriptedServer(() => DOWN, null);
    await expect(connect(server.url, { persistent: true, patienceMs: 50 })).rejects.toEqual(
      new UserError(`Cannot reach ${server.url} (HTTP 503): check --rpc-url, and that the node is up.`),
    );
  });

  it('stops at a bad key without trying again', async () => {
    const server = await scriptedServer(() => ({ status: 403, body: 'Forbidden' }), null);
    await expect(connect(server.url)).rejects.toThrow(/denies access \(HTTP 403 Forbidden\)/);
    expect(server.received).toHaveLength(1);
  });

  it('refuses another chain than the one asked for', async () => {
    const server = await scriptedServer(undefined, 5);
    await expect(connect(server.url, { chainId: 7869 })).rejects.toThrow(/serves chain 5, but .* chain 7869/);
  });

  it('refuses what is not an HTTP URL, without printing it', async () => {
    await expect(connect('key-with-no-host')).rejects.toThrow(/must be an http.* not \(an invalid URL\)/);
  });
});

describe('a bad reply', () => {
  const mishaps: Record<string, Script> = {
    'cut short': ({ calls }) => ({ body: JSON.stringify(calls.map(echo)).slice(0, 40) }),
    empty: () => ({ body: '' }),
    null: () => ({ body: null }),
    'with calls left out': ({ calls }) => ({ body: calls.slice(2).map(echo) }),
    'with no results': ({ calls }) => ({ body: calls.map(({ id }) => ({ id })) }),
    'meant for another request': ({ calls }) => ({
      body: calls.map(({ id }) => ({ id: id + 1000, result: 'wrong' })),
    }),
    'with broken gzip': () => ({ headers: { 'content-encoding': 'gzip' }, body: 'plain' }),
    'on a dropped socket': ({ response }) => (response.destroy(), 'handled'),
    'that breaks off': ({ response }) => (response.write('[{', () => response.destroy()), 'handled'),
  };

  it.each(Object.entries(mishaps))('is asked for again: %s', async (_, mishap) => {
    const server = await scriptedServer((received, count) =>
      count === 1 ? mishap(received, count) : undefined,
    );
    expect(await askMany(await connect(server.url), 5)).toEqual(numbers(5));
    expect(server.received).toHaveLength(2);
  });

  it('does no harm when shuffled and doubled', async () => {
    const server = await scriptedServer(({ calls }) => ({
      body: [...calls.toReversed(), ...calls].map(echo),
    }));
    expect(await askMany(await connect(server.url), 5)).toEqual(numbers(5));
    expect(server.received).toHaveLength(1);
  });

  it('is counted, and asked for again, when its result does not parse', async () => {
    const server = await scriptedServer(({ calls }, count) =>
      count === 1 ? { body: { id: calls[0]!.id, result: 'junk' } } : undefined,
    );
    const rpc = await connect(server.url);
    expect(await rpc.call('echo', ['7'], (result) => BigInt(result as string))).toBe(7n);
    expect(rpc.stats()).toEqual({ calls: { eth_chainId: 1, echo: 2 }, errors: { invalid: 1 } });
  });

  it('meets its deadline even while it trickles', async () => {
    const server = await scriptedServer(({ response }) => {
      const drip = setInterval(() => response.write(' '), 20);
      response.on('close', () => clearInterval(drip));
      return 'handled';
    });
    const rpc = await connect(server.url, { timeoutMs: 500 });
    expect(await rpc.callOnce('echo', [])).toMatchObject({ kind: 'lost', fault: { kind: 'timeout' } });
  });

  it('is dropped once it unpacks to more than the cap', async () => {
    const server = await scriptedServer(() => ({
      headers: { 'content-encoding': 'gzip' },
      body: gzipSync(Buffer.alloc(17 * 2 ** 20)),
    }));
    expect(await (await connect(server.url)).callOnce('echo', [])).toMatchObject({ fault: { kind: 'size' } });
  });
});

describe('the transport', () => {
  it('unpacks gzip, and keeps its socket', async () => {
    const server = await scriptedServer(({ calls }) => ({
      headers: { 'content-encoding': 'gzip' },
      body: gzipSync(JSON.stringify(echo(calls[0]!))),
    }));
    const rpc = await connect(server.url);
    for (const word of ['één', 'twee', 'drie']) expect(await ask(rpc, word)).toBe(word);
    expect(new Set(server.received.map(({ request }) => request.socket)).size).toBeLessThan(3);
  });

  it('sends the password in a header, and prints no secret that the server echoes', async () => {
    const server = await scriptedServer(({ request: { url, headers } }) => ({
      status: 500,
      body: error(
        null,
        `\u001b[2J${url} ${headers.authorization} alice p@ss/1 PATHKEY123 querykey456 ${'x'.repeat(999)}`,
      ),
    }));
    const url = `${server.url.replace('//', '//alice:p%40ss%2F1@')}/v2/pathkey123?apikey=querykey456`;
    const failure = (await ask(await connect(url, { patienceMs: 0 })).catch((thrown) => thrown)) as Error;

    const { request } = server.received[0]!;
    expect(request.headers.authorization).toBe(`Basic ${btoa('alice:p@ss/1')}`);
    expect(request.url).toBe('/v2/pathkey123?apikey=querykey456');
    expect(failure.message).toContain('fails echo ([2J*** Basic *** *** *** *** *** xxx');
    expect(failure.message.length).toBeLessThan(400);
  });
});

describe('an outage', () => {
  it('ends a client that is not persistent, with the cause', async () => {
    const server = await scriptedServer(() => DOWN);
    const failure = ask(await connect(server.url, { patienceMs: 100 }));
    await expect(failure).rejects.toBeInstanceOf(UserError);
    await expect(failure).rejects.toThrow(/HTTP 503.*retrying has not helped/);
  });

  it('is outlasted by a persistent one, which says why it waits and warns once', async () => {
    const server = await scriptedServer(() => DOWN);
    const logger = memoryLogger();
    const rpc = await connect(server.url, { persistent: true, patienceMs: 2000, logger });
    server.chainId = null;
    const answers = Promise.all([ask(rpc, 1), ask(rpc, 2)]);
    await expect.poll(() => rpc.failure(), SLOWLY).toContain('HTTP 503');
    Object.assign(server, { chainId: 1, script: () => undefined });
    expect(await answers).toEqual([1, 2]);
    expect(rpc.failure()).toBeUndefined();
    expect(logger.lines.filter(({ level }) => level === 'warn')).toHaveLength(1);
  });

  it('does not hold up an abort, for calls in flight or queued', async () => {
    const server = await scriptedServer(() => 'handled');
    const stop = new AbortController();
    const rpc = await connect(server.url, { persistent: true, signal: stop.signal, timeoutMs: 600_000 });
    const calls = Promise.allSettled(numbers(40).map((value) => ask(rpc, value)));
    await vi.waitUntil(() => server.received.length === 32, SLOWLY);
    const reason = new Error('stop');
    stop.abort(reason);
    expect(await calls).toEqual(numbers(40).map(() => ({ status: 'rejected', reason })));
    expect(server.received).toHaveLength(32);
  });
});

describe('a single attempt', () => {
  it.each<[string, Script, object]>([
    ['a result', () => undefined, { kind: 'result', result: '0x01' }],
    [
      "the node's refusal",
      ({ calls }) => ({ body: error(calls[0]!.id, 'nonce too low') }),
      { kind: 'refused', fault: { message: 'nonce too low' } },
    ],
    [
      "a proxy's time-out",
      ({ calls }) => ({ status: 504, body: error(calls[0]!.id, 'gateway timeout') }),
      { kind: 'lost' },
    ],
    ['a dropped socket', ({ response }) => (response.destroy(), 'handled'), { kind: 'lost' }],
  ])('reports %s, and sends once', async (_, script, expected) => {
    const server = await scriptedServer(script);
    const rpc = await connect(server.url, { persistent: true });
    expect(await rpc.callOnce('eth_sendRawTransaction', ['0x01'])).toMatchObject(expected);
    expect(server.received).toHaveLength(1);
  });
});
