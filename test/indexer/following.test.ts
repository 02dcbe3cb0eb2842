import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { Submission } from '../../src/model/submission.js';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { Random } from '../../src/simulator/random.js';
import { answerRequest, parseRequest } from '../../src/simulator/rpc/json-rpc.js';
import { freshnessOf, readStatus } from '../../src/store/status.js';
import { headView } from '../../src/store/view.js';
import { resultOf } from '../chain/simulated.js';
import { eventually } from '../support/cli.js';
import { FLAKY } from '../support/faulty-endpoint.js';
import { followChain } from '../support/indexing.js';
import {
  caughtUp,
  cursorOf,
  expectAsCleanRun,
  indexed,
  rows,
  scratchDatabase,
  tablesOf,
} from '../support/tables.js';
import { submit, twoNodes } from './cast.js';
import { follow, serve } from './running.js';

const SEEDS = Array.from({ length: Number(process.env.SIMULATION_SEEDS ?? 1) }, (_, i) => i + 1);

const freshness = (database) =>
  database.read(async (session) => freshnessOf(await headView(session), await readStatus(session)));

async function following(url: string, options, network?: string) {
  const database = await scratchDatabase(network);
  const indexer = followChain(database, url, options);
  onTestFinished(() => indexer.stop());
  return { database, indexer };
}

it('reports a head that falls far under the index, until it is back', async () => {
  const { chain } = new Scenario({ days: 3 });
  const { database, indexer } = await following((await serve(chain)).url, {});
  await caughtUp(database, chain);
  chain.setHead(100);
  await eventually(async () =>
    expect(await freshness(database)).toMatchObject({
      ready: false,
      chainHead: 100,
      indexedBlock: chain.tip,
    }),
  );
  expect(JSON.stringify(indexer.logger.lines)).toContain(
    `head is block 100, but the index is at block ${chain.tip}`,
  );
  chain.setHead();
  await eventually(async () => expect((await freshness(database)).ready).toBe(true));
});

it('says early how long a limited endpoint will take, and suggests a shorter --since', async () => {
  const story = new PolygonStory({ days: 20, epochsPerDay: 2, nodes: 4 });
  const { url } = await serve(story.chain, { maxRange: 10, wording: 'conduit' });
  const { database, indexer } = await following(url, { requestsPerSecond: 5 }, 'polygon');
  const warning = await vi.waitUntil(
    () => indexer.logger.lines.find(({ level }) => level === 'warn'),
    100_000,
  );
  expect(JSON.stringify(warning)).toMatch(
    /up to 10 blocks in a log query. A new database with --since \d+d would take/,
  );
  const { estimate, state } = await freshness(database);
  expect(state).toBe('catching-up');
  expect(estimate.calls / (story.chain.tip / 10)).toBeCloseTo(1.05, 0.7);
  expect(estimate.calls / estimate.seconds).toBeLessThan(7);
});

it.each([
  ['absent', undefined],
  ['0', '0x0'],
  ['in milliseconds', '0x19b76daa800'],
])('indexes the same where blockTimestamp is %s, with more calls', async (_, blockTimestamp) => {
  const { chain } = new PolygonStory({ days: 1, epochsPerDay: 30, nodes: 4, logTimestamps: true });
  const intercept = (call) =>
    call.method === 'eth_getLogs'
      ? { result: resultOf(chain, call).map((log) => ({ ...log, blockTimestamp })) }
      : undefined;
  const endpoints = [await serve(chain), await serve(chain, { intercept })];
  const [told, untold] = await Promise.all(
    endpoints.map(async ({ url }) => tablesOf(await indexed(url, {}, 'polygon'))),
  );
  expect(untold).toEqual(told);
  const [few, many] = endpoints.map(({ stats }) => stats.calls.eth_getBlockByNumber);
  expect(many - few).toBeGreaterThan(30);
});

describe('with a long poll interval', () => {
  it('indexes a log that one poll missed at the next', async () => {
    const chain = twoNodes();
    const { database, endpoint } = await follow(chain, {}, { savesCalls: true });
    await caughtUp(database, chain);
    chain.skip(1);
    await caughtUp(database, chain);
    endpoint.set({ intercept: ({ method }) => (method === 'eth_getLogs' ? { result: [] } : undefined) });
    chain.mine([submit(1)]);
    await caughtUp(database, chain);
    expect(await rows(database, Submission)).toEqual([]);
    endpoint.heal();
    chain.skip(1);
    await caughtUp(database, chain);
    expect(await rows(database, Submission)).toHaveLength(1);
  });

  it.each(SEEDS)('ends as a clean run does, through lag, faults and forks (seed %i)', async (seed) => {
    const random = new Random(seed);
    const story = new PolygonStory({ seed, days: 0, nodes: 5, logTimestamps: seed % 2 === 0 });
    const { chain } = story;
    const pastHead = random.pick(['cut', 'empty'] as const);
    const lag = { blocks: random.between(1, 30), chance: 0.3, per: 'call', pastHead } as const;
    const endpoint = await serve(chain, { ...FLAKY, retryAfter: 0, lag });
    const { database } = await following(endpoint.url, { savesCalls: true, timeoutMs: 1000 }, 'polygon');
    story.mineEpochs(12);
    let head = chain.tip - 600;
    for (let step = 0; step < 25; step++) {
      chain.setHead((head += random.between(10, 30)));
      if (random.chance(0.15)) {
        chain.rewind(head - random.between(1, 30));
        story.mineTo(head + 600);
      }
      await (random.chance(0.5) ? caughtUp(database, chain) : sleep(20));
    }
    // What lag hid from every poll is found at the latest when its block is read again as final.
    endpoint.heal();
    chain.setHead(head + 100);
    await eventually(async () => expect((await cursorOf(database)).settledBlock).toBeGreaterThan(head));
    await caughtUp(database, chain);
    await expectAsCleanRun(database, chain);
  });

  it('is woken by a pushed head that may hold a log', async () => {
    const chain = twoNodes();
    const server = new WebSocketServer({ port: 0, host: '127.0.0.1' });
    await once(server, 'listening');
    onTestFinished(() => server.close());
    let subscriber;
    server.on('connection', (socket) =>
      socket.on('message', (data) => {
        const request = parseRequest(String(data));
        if (request.method !== 'eth_subscribe')
          return socket.send(answerRequest({ chain, head: chain.head, finalityDepth: 1000 }, request));
        subscriber = socket;
        socket.send(JSON.stringify({ id: request.id, result: '0x1' }));
      }),
    );
    const url = `ws://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const { database } = await following(url, { pollMs: 600_000 });
    await caughtUp(database, chain);
    await vi.waitUntil(() => subscriber, 60_000);
    chain.mine([submit(1)]);
    const result = resultOf(chain, { id: 1, method: 'eth_getBlockByNumber', params: ['latest', false] });
    subscriber.send(JSON.stringify({ method: 'eth_subscription', params: { subscription: '0x1', result } }));
    await caughtUp(database, chain);
    expect(await rows(database, Submission)).toHaveLength(1);
  });
});
