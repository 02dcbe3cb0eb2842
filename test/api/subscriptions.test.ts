import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createClient } from 'graphql-sse';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { sql } from '../../src/postgres/sql.js';
import { readStatus, writeStatus } from '../../src/store/status.js';
import { Writer } from '../../src/store/writer.js';
import { apiClient, type Json, type TestApi } from '../support/api.js';
import { eventually, scratchFolder } from '../support/cli.js';
import { indexChain } from '../support/indexing.js';
import { watchStatements } from './statements.js';
import { address, ownApi, ownDatabase, sharedWorld } from './world.js';

const numbers = (days: Json[]) => days.map(({ number }) => number);
const submit = (cid: string) => ({ kind: 'submit', epoch: 1, sender: address('0d'), cid }) as const;

/** A chain in its first day, indexed and served. `index` brings the index up to its head. */
async function firstDay(finalityDepth = 1000) {
  const chain = new SimulatedChain({ finalityDepth });
  chain.mine([{ kind: 'release', epoch: 1 }]);
  const database = await ownDatabase();
  const index = () => indexChain(database, chain);
  await index();
  const startDay = (day: number) => chain.mine([{ kind: 'startDay', day }]);
  return { chain, database, index, startDay, api: await ownApi(database) };
}

/** Subscribes to what is new, and waits until the server has settled where that starts: its read has ended. */
async function subscribeFromNow(api: TestApi, query: string) {
  const subscription = api.subscribe(query);
  await eventually(async () =>
    expect(await api.metric('loomdex_subscription_reads_total')).toBeGreaterThan(0),
  );
  return subscription;
}

describe('a subscriber that comes back', () => {
  const world = sharedWorld({ days: 8, epochsPerDay: 25 });

  it('gets all that it missed, once and in order, over several pages', async () => {
    const fields = '{ id kind node { id } epoch { status } }';
    const { submissions } = await world.api.query(`{ submissions(first: 1000) ${fields} }`);
    expect(submissions.length).toBeGreaterThan(300);
    const query = `subscription ($after: ID, $kind: SubmissionKind) { submissionAdded(afterId: $after, where: { kind: $kind }) ${fields} }`;
    const batches = submissions.filter(({ kind }: Json) => kind === 'BATCH');
    const [later, filtered] = [{ after: submissions[9].id }, { after: '', kind: 'BATCH' }].map((variables) =>
      world.api.subscribe(query, variables),
    );
    expect(await later!.received(submissions.length - 10)).toEqual(submissions.slice(10));
    expect(await filtered!.received(batches.length)).toEqual(batches);
  });

  it('gets its alerts', async () => {
    const { alerts } = await world.api.query('{ alerts { id kind } }');
    expect(alerts.length).toBeGreaterThan(1);
    const raised = world.api.subscribe(
      `subscription { alertRaised(afterId: "${alerts[0].id}") { id kind } }`,
    );
    expect(await raised.received(alerts.length - 1)).toEqual(alerts.slice(1));
  });

  it('is served over server-sent events, and resumed from Last-Event-ID', async () => {
    const query = 'subscription { dayStarted(afterDay: 6) { number } }';
    const seen: number[] = [];
    for await (const { data } of createClient({ url: world.api.endpoint }).iterate<Json>({ query })) {
      if (seen.push(data.dayStarted.number) === 3) break;
    }
    expect(seen).toEqual([7, 8, 9]);

    const headers = { accept: 'text/event-stream', 'last-event-id': '8' };
    const { body } = await fetch(`${world.api.endpoint}?${new URLSearchParams({ query })}`, { headers });
    let text = '';
    for await (const chunk of body!.pipeThrough(new TextDecoderStream()))
      if ((text += chunk).includes('id:')) break;
    expect(text).toBe(':\n\nevent: next\ndata: {"data":{"dayStarted":{"number":9}}}\nid: 9\n\n');
  });

  it('is told of an id that cannot be one, and of the header that it lacks', async () => {
    const { errors } = world.api.subscribe('subscription { submissionAdded(afterId: "0xab") { id } }');
    await eventually(() => expect(errors[0].message).toContain('`afterId` must be an id'));
    expect(await (await world.api.post('subscription { dayStarted { id } }')).text()).toContain(
      'text/event-stream',
    );
  });

  it.each([
    'subscription { dayStarted @skip(if: true) { id } }',
    'subscription ($on: Boolean = false) { dayStarted @include(if: $on) { id } }',
    'subscription { ... @skip(if: true) { dayStarted { id } } }',
    'subscription { ...F } fragment F on Subscription { dayStarted @include(if: false) { id } }',
  ])('is told that the top field cannot be left out, in %s', async (query) => {
    const { errors } = world.api.subscribe(query);
    await eventually(() => expect(errors[0].message).toContain("A subscription's top field cannot take @"));
  });

  it('may leave out a field of the event', async () => {
    const days = world.api.subscribe(
      'subscription { dayStarted(afterDay: 8) { number id @skip(if: true) } }',
    );
    expect(await days.received(1)).toEqual([{ number: 9 }]);
  });

  it('gets a page that is over the rows limit in parts, and an error only if one event is', async () => {
    const api = await ownApi(world.database, { limits: { rows: 40 } });
    const fits = api.subscribe(
      'subscription { dayStarted(afterDay: 0) { number epochs(first: 30) { id } } }',
    );
    expect(numbers(await fits.received(9))).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
    const { errors } = api.subscribe(
      'subscription { dayStarted(afterDay: 0) { epochs { submissions { id } } } }',
    );
    await eventually(() => expect(errors).toMatchObject([{ extensions: { limit: 'rows' } }]));
  });
});

describe('a subscriber with no start', () => {
  it('gets only what is new, and leaves nothing behind when it stops', async () => {
    const { api, index, startDay } = await firstDay();
    const days = await subscribeFromNow(api, 'subscription { dayStarted { number } }');
    startDay(2);
    startDay(4);
    await index();
    expect(numbers(await days.received(2))).toEqual([2, 4]);
    const before = await api.metric('loomdex_subscribers');
    days.stop();
    await eventually(async () => expect(await api.metric('loomdex_subscribers')).toBe(before - 1));
  });

  it('is spared the history that an indexer is catching up on', async () => {
    const { api, chain, database, index, startDay } = await firstDay();
    startDay(2);
    const chainHead = chain.skip(500);
    const writer = await eventually(
      async () => (await Writer.tryAcquire(database)) ?? Promise.reject(new Error('Held')),
    );
    await writer.use(async (session) =>
      writeStatus(session, { ...(await readStatus(session))!, chainHead, secondsSinceContact: 0 }),
    );
    const days = await subscribeFromNow(api, 'subscription { dayStarted { number } }');
    await writer.close();
    startDay(3);
    await index();
    expect(numbers(await days.received(1))).toEqual([3]);
  });
});

describe('after a reorganisation', () => {
  it('the rows of the new branch are sent, also those with an id that was seen', async () => {
    const { api, chain, index, startDay } = await firstDay();
    const fork = chain.mine([submit('kept')]);
    startDay(2);
    chain.mine([submit('lost')]);
    await index();
    const days = api.subscribe('subscription { dayStarted(afterDay: 1) { number startBlock } }');
    const later = api.subscribe('subscription { dayStarted(afterDay: 3) { number } }');
    const submissions = api.subscribe('subscription { submissionAdded(afterId: "") { batchCid } }');
    await Promise.all([days.received(1), submissions.received(2)]);

    chain.rewind(fork);
    chain.mine([submit('new')]);
    [2, 3, 4].forEach(startDay);
    await index();
    expect((await submissions.received(3)).map(({ batchCid }) => batchCid)).toEqual(['kept', 'lost', 'new']);
    expect((await days.received(4)).map(({ number, startBlock }) => [number, startBlock - fork])).toEqual([
      [2, 1],
      [2, 2],
      [3, 3],
      [4, 4],
    ]);
    expect(numbers(await later.received(1))).toEqual([4]);
  });

  it('nothing that was sent as finalized is taken back', async () => {
    const { api, chain, index, startDay } = await firstDay(5);
    const fork = chain.tip;
    const query =
      'subscription ($final: Boolean) { dayStarted(afterDay: 1, finalized: $final) { number startBlock submitted } }';
    const [final, eager] = [api.subscribe(query, { final: true }), api.subscribe(query, { final: false })];
    startDay(2);
    await index();
    await eager.received(1);

    chain.rewind(fork);
    chain.skip(1);
    const startBlock = startDay(2);
    chain.skip(4);
    chain.mine([submit('not final yet')]);
    await index();
    expect(await final.received(1)).toEqual([{ number: 2, startBlock, submitted: 0 }]);
  });
});

it('sends a finalized day when finality alone has moved', async () => {
  const { api, database, index, startDay } = await firstDay();
  const block = startDay(2);
  await index();
  const final = await subscribeFromNow(
    api,
    'subscription { dayStarted(afterDay: 1, finalized: true) { number } }',
  );
  const sent = watchStatements();
  // The watcher has then seen this head.
  await eventually(() => expect(sent().join()).toContain('index_cursor'));
  expect(final.events).toEqual([]);
  await database.write((session) => session.run(sql`UPDATE index_cursor SET finalized_block = ${block}`));
  expect(await final.received(1)).toEqual([{ number: 2 }]);
});

it('serves 1,000 subscribers a new day with one read of the table', async () => {
  const { api, index, startDay } = await firstDay();
  const clients = Array.from({ length: 10 }, () => apiClient(api.url));
  onTestFinished(async () => void (await Promise.all(clients.map((client) => client.close()))));
  const query = 'subscription { dayStarted(afterDay: 0) { number startedAt } }';
  const subscribers = clients.flatMap((client) => Array.from({ length: 100 }, () => client.subscribe(query)));
  const allHave = (count: number) =>
    eventually(() =>
      expect(new Set(subscribers.map(({ events }) => events.length))).toEqual(new Set([count])),
    );
  await allHave(1);

  const sent = watchStatements();
  startDay(2);
  await index();
  await allHave(2);
  expect(sent().filter((text) => String(text).includes('r."startedAt"'))).toHaveLength(1);
});

it('has the example bot print each day once, through restarts of the server and of itself', async () => {
  const scenario = new Scenario({ days: 1, epochsPerDay: 8, finalityDepth: 1 });
  const database = await ownDatabase();
  const nextDay = () => (scenario.mineDays(1), scenario.mineEpochs(2), indexChain(database, scenario.chain));
  await indexChain(database, scenario.chain);
  const api = await ownApi(database);
  const cwd = scratchFolder();
  let output = '';
  const startBot = () => {
    const bot = spawn(
      process.execPath,
      [resolve('examples/new-day-bot.js'), api.endpoint.replace('http', 'ws')],
      { cwd },
    );
    bot.stdout.on('data', (text) => (output += text));
    onTestFinished(() => void bot.kill());
    return bot;
  };
  const reached = (day: number) =>
    eventually(() => expect(readFileSync(join(cwd, 'last-day.txt'), 'utf8')).toBe(`${day}`));

  const bot = startBot();
  await reached(2);
  await api.close();
  await ownApi(database, { port: Number(new URL(api.url).port) });
  await nextDay();
  await reached(3);
  bot.kill();
  await nextDay();
  startBot();
  await eventually(() => expect(output.match(/(?<=^Day )\d+/gm)).toEqual(['1', '2', '3', '4']));
});
