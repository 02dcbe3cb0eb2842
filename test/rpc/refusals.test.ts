import { describe, expect, it } from 'vitest';
import { RpcError } from '../../src/rpc/faults.js';
import { kindOf } from '../../src/rpc/refusals.js';
import { PROVIDER_WORDINGS } from './provider-wordings.js';
import { ask, askMany, connect, echo, error, numbers, scriptedServer } from './scripted-server.js';

describe('reading a refusal', () => {
  it.each(PROVIDER_WORDINGS)('%s: HTTP %i, code %s, %s', async (...[kind, status, code, message, limit]) => {
    const server = await scriptedServer(({ calls: [call] }) => ({
      status,
      body: code === null && status !== 200 ? message : { id: call!.id, error: { code, message } },
    }));
    const attempt = await (await connect(server.url)).callOnce('echo', []);
    expect(attempt).toMatchObject({ fault: { kind, ...(limit && { limit }) } });
  });

  it.each([
    ['reverted', 200, 'execution reverted: rate limit: batch out of range'],
    ['rejected', 200, 'nonce too low: address 0x01, tx: 4 state: 5'],
    ['rejected', 200, 'max fee per gas less than block base fee'],
    ['denied', 429, 'Monthly capacity limit exceeded.'],
    ['rate', 429, 'this batch exceeds your quota'],
    ['behind', 200, 'BlockOutOfRangeError: block height is 1 but requested was 5'],
  ])('%s: HTTP %i, %s', (kind, status, text) => {
    expect(kindOf({ status, code: -32000, text })).toBe(kind);
  });
});

describe('a refused batch', () => {
  const shapes = {
    'one bare error': () => ({ status: 413, body: error(null, 'too many RPC calls in batch request') }),
    'an error for its first call': (calls) => ({ body: [error(calls[0].id, 'batch too large')] }),
    'an error for each call': (calls) => ({ body: calls.map(({ id }) => error(id, 'Batch not allowed')) }),
    'unknown words': () => ({ status: 400, body: error(null, 'no') }),
    'unknown words for each call': (calls) => ({ body: calls.map(({ id }) => error(id, 'no')) }),
    'a missing method': () => ({ body: error(null, 'method not found', -32601) }),
    'a plain 403': () => ({ status: 403, body: 'Forbidden' }),
    'an error page': () => ({ status: 502, body: '<html>Bad Gateway</html>' }),
  };

  it.each(Object.entries(shapes))('shrinks after %s', async (_, refuse) => {
    const server = await scriptedServer(({ calls }) => (calls.length > 10 ? refuse(calls) : undefined));
    const rpc = await connect(server.url);
    expect(await askMany(rpc, 50)).toEqual(numbers(50));
    expect(rpc.limits()[server.url]!.batchCalls).toBeLessThanOrEqual(10);
  });

  it('ends in single calls where no batch is taken', async () => {
    const server = await scriptedServer(({ batched }) =>
      batched ? { body: error(null, 'invalid request') } : undefined,
    );
    expect(await askMany(await connect(server.url), 100)).toEqual(numbers(100));
  });

  it('keeps the results that came before a reply grew too large', async () => {
    const server = await scriptedServer(({ calls }) => ({
      body: calls.map((call, index) => (index < 30 ? echo(call) : error(call.id, 'response too large'))),
    }));
    expect(await askMany(await connect(server.url), 90)).toEqual(numbers(90));
    expect(server.received.map(({ calls }) => calls.length)).toEqual([90, 30, 30]);
  });

  it('is remembered for the next start, and probed again', async () => {
    const server = await scriptedServer(({ calls }) =>
      calls.length > 5 ? { body: error(null, 'the maximum batch request size is 5') } : undefined,
    );
    const first = await connect(`${server.url}/secret-key`);
    await askMany(first, 20);
    const limits = JSON.parse(JSON.stringify(first.limits()));
    expect(limits).toEqual({ [server.url]: { batchCalls: 5 } });

    Object.assign(server, { script: () => undefined, received: [] });
    const second = await connect(server.url, { limits });
    for (let round = 0; round < 6; round++) await askMany(second, 1000);
    expect(server.received[0]!.calls).toHaveLength(5);
    expect(second.limits()).toEqual({ [server.url]: {} });
  });

  it('is probed ever more rarely', async () => {
    const server = await scriptedServer(({ calls }) =>
      calls.length > 2 ? { body: error(null, 'batch too large') } : undefined,
    );
    const rpc = await connect(server.url, { limits: { [server.url]: { batchCalls: 2 } } });
    for (let round = 0; round < 100; round++) await askMany(rpc, 4);
    expect(server.received.filter(({ calls }) => calls.length > 2)).toHaveLength(2);
  });
});

describe('a rate limit', () => {
  const limited = (headers = {}) => ({ status: 429, headers, body: error(null, 'over rate limit') });

  it('stops every call for as long as Retry-After says', async () => {
    const server = await scriptedServer((_, count) =>
      count === 1 ? limited({ 'retry-after': '1' }) : undefined,
    );
    const rpc = await connect(server.url);
    const refused = ask(rpc);
    await expect.poll(() => rpc.stats().errors.rate, { timeout: 60_000 }).toBe(1);
    await Promise.all([refused, ask(rpc)]);
    const [first, ...later] = server.received;
    expect(later.map(({ at }) => at - first!.at >= 1000)).toEqual([true, true]);
  });

  it('gives up at once on a Retry-After date beyond its patience', async () => {
    const server = await scriptedServer(() =>
      limited({ 'retry-after': new Date(Date.now() + 600_000).toUTCString() }),
    );
    await expect(ask(await connect(server.url))).rejects.toThrow(/over rate limit.*try again later/);
    expect(server.received).toHaveLength(1);
  });

  it('shrinks a batch that costs more than the endpoint ever allows at once', async () => {
    const server = await scriptedServer(({ calls }) => (calls.length > 20 ? limited() : undefined));
    expect(await askMany(await connect(server.url), 60)).toEqual(numbers(60));
  });

  it('is kept by the setting, which counts each call of a batch', async () => {
    const server = await scriptedServer();
    const rpc = await connect(server.url, { requestsPerSecond: 100 });
    const start = performance.now();
    await askMany(rpc, 150);
    expect(server.received.map(({ calls }) => calls.length).sort()).toEqual([100, 50]);
    expect(server.received[1]!.at - start).toBeGreaterThan(990);
  });
});

describe('a refusal that no retry can mend', () => {
  it.each([
    [401, 'invalid rpc key', /denies access \(invalid rpc key\): check the URL, its key/],
    [403, 'account is over spend limit', /denies access \(account is over spend limit\)/],
    [403, 'rpc method is not whitelisted', /refused echo .*serves this method/],
    [200, 'pruned history unavailable', /refused echo .*archive node/],
    [200, 'execution reverted', /refused echo \(execution reverted\)/],
  ])('stops even a persistent client: %i %s', async (status, message, expected) => {
    const server = await scriptedServer(({ calls }) => ({ status, body: error(calls[0]!.id, message) }));
    const failure = await ask(await connect(server.url, { persistent: true })).catch((thrown) => thrown);
    expect(failure).toBeInstanceOf(RpcError);
    expect((failure as RpcError).message).toMatch(expected);
    expect(server.received).toHaveLength(1);
  });
});
