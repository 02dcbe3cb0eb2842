import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Chain } from '../../src/chain/chain.js';
import { memoryLogger } from '../support/logger.js';
import { ask, connect, error, scriptedServer } from './scripted-server.js';
import { busyChain, serve } from '../chain/simulated.js';

const DOWN = { status: 502, body: '' };
const SLOWLY = { timeout: 60_000 };
const named = (name: string) => scriptedServer(({ calls }) => ({ body: { id: calls[0]!.id, result: name } }));

describe('several URLs', () => {
  it('are used in order, and the first again once it is back', async () => {
    const [first, second] = [await named('first'), await named('second')];
    const logger = memoryLogger();
    const rpc = await connect([first.url, second.url], { logger });
    await expect.poll(() => ask(rpc), SLOWLY).toBe('first');

    const { script } = first;
    Object.assign(first, { script: () => DOWN, chainId: null, received: [] });
    for (let call = 0; call < 10; call++) expect(await ask(rpc)).toBe('second');
    expect(first.received.filter(({ calls }) => calls[0]!.method === 'echo')).toHaveLength(3);
    expect(logger.lines).toMatchObject([{ level: 'warn', fields: { endpoint: first.url } }]);

    Object.assign(first, { script, chainId: 1 });
    await expect.poll(() => ask(rpc), SLOWLY).toBe('first');
  });

  it.each([
    [401, 'invalid rpc key'],
    [429, 'over rate limit'],
    [200, 'missing trie node'],
    [200, 'header not found'],
    [200, 'the method echo does not exist/is not available'],
    [200, 'words never seen'],
  ])('pass on a call that one refuses with %i %s', async (status, message) => {
    const first = await scriptedServer(({ calls }) => ({
      status,
      headers: { 'retry-after': '600' },
      body: error(calls[0]!.id, message),
    }));
    const rpc = await connect([first.url, (await named('second')).url]);
    expect(await ask(rpc)).toBe('second');
  });

  it.each([
    [429, 'over rate limit'],
    [502, 'bad gateway'],
  ])('do not leave the last word to a pruned one after a passing %i %s', async (status, message) => {
    const archive = await scriptedServer(({ calls }, count) =>
      count === 1 ? { status, body: error(calls[0]!.id, message) } : undefined,
    );
    const pruned = await scriptedServer(({ calls }) => ({ body: error(calls[0]!.id, 'missing trie node') }));
    expect(await ask(await connect([archive.url, pruned.url]))).toBe('hello');
  });

  it('wait out a short outage of the archive, where the other is pruned', async () => {
    const archive = await scriptedServer(() => DOWN);
    const pruned = await scriptedServer(({ calls }, count) => {
      if (count === 5) Object.assign(archive, { script: () => undefined, chainId: 1 });
      return { body: error(calls[0]!.id, 'missing trie node') };
    });
    const rpc = await connect([archive.url, pruned.url]);
    archive.chainId = null;
    expect(await ask(rpc)).toBe('hello');
  });

  it('take a refusal as final once each has given it', async () => {
    const pruned = () => scriptedServer(({ calls }) => ({ body: error(calls[0]!.id, 'missing trie node') }));
    const rpc = await connect([(await pruned()).url, (await pruned()).url], { persistent: true });
    await expect(ask(rpc)).rejects.toThrow('give an archive node');
  });

  it('start without one that hangs', async () => {
    const hanging = await scriptedServer(() => 'handled', null);
    expect(await ask(await connect([hanging.url, (await named('second')).url]))).toBe('second');
  });

  it('must serve one chain', async () => {
    const [one, other] = [await scriptedServer(undefined, 1), await scriptedServer(undefined, 2)];
    const use = async () => ask(await connect([one.url, other.url]));
    await expect(use()).rejects.toThrow(/serves chain [12], but .* serves chain [12]/);
  });

  it('must serve one chain, also if one comes up later', async () => {
    const late = await scriptedServer(() => DOWN, null);
    const rpc = await connect([late.url, (await named('second')).url], { persistent: true });
    late.chainId = 2;
    await expect
      .poll(() => ask(rpc).catch((failure) => `${failure.name}: ${failure.message}`), SLOWLY)
      .toContain(`UserError: The endpoint ${late.url} serves chain 2`);
    expect(late.received.every(({ calls }) => calls[0]!.method === 'eth_chainId')).toBe(true);
  });

  it('pass over one whose node has stalled, until it catches up', async () => {
    const simulated = busyChain(50);
    const [stalled, healthy] = [await serve(simulated, { lag: { blocks: 7 } }), await serve(simulated)];
    const chain = new Chain(await connect([stalled.url, healthy.url]));
    const now = performance.now.bind(performance);
    let skippedMs = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + skippedMs);
    onTestFinished(() => clock.mockRestore());
    const laterHead = async () => ((skippedMs += 60_000), (await chain.head()).number);

    await expect.poll(laterHead, SLOWLY).toBe(simulated.head);
    stalled.heal();
    const served = stalled.stats.calls.eth_getBlockByNumber ?? 0;
    await expect
      .poll(async () => (await laterHead(), stalled.stats.calls.eth_getBlockByNumber), SLOWLY)
      .toBeGreaterThan(served);
  });
});
