import { expect, it } from 'vitest';
import { ADDRESSES } from '../../src/networks/powerloom/demo/deployment.js';
import { DEMO_CHAIN_ID } from '../../src/simulator/chain-id.js';
import { eventually } from '../support/cli.js';
import { hang, SECRET, signatureOf, startReceiver, status, TOKEN } from './receiver.js';
import { createStage, rows } from './stage.js';

it('posts a day and then the alerts of its block, signed with each key', async () => {
  const [{ chain, start, settled }, receiver] = [await createStage(), await startReceiver()];
  const [signer, nextSecret] = [`0x${'1'.repeat(40)}`, `whsec_${'A'.repeat(32)}`];
  chain.mine([
    { kind: 'mint', node: 1, owner: signer },
    { kind: 'addSigner', node: 1, signer },
    { kind: 'submit', epoch: 1, sender: signer },
    { kind: 'submit', epoch: 2, sender: signer },
    { kind: 'complete', epoch: 1, sender: signer },
  ]);
  const url = receiver.url.replace('//', '//bot:p%40ss@');
  await start({ WEBHOOK_URL: url, WEBHOOK_SECRET: `${SECRET}, ${nextSecret}` });
  await settled();
  const before = Math.floor(Date.now() / 1000);
  chain.mine([{ kind: 'startDay', day: 2 }], { seconds: 3600 });
  await receiver.until('alert 3');

  const common = {
    id: expect.stringMatching(/^msg_[0-9a-f]{32}$/),
    timestamp: '2020-01-01T01:00:02.000Z',
    chainId: DEMO_CHAIN_ID,
    dataMarket: ADDRESSES.dataMarket.toLowerCase(),
    simulated: true,
  };
  const previousDay = {
    number: 1,
    startBlock: 1,
    endBlock: 2,
    submitted: 2,
    completed: 1,
    activeNodeCount: 1,
  };
  const alert = {
    id: '0000000003000000',
    kind: 'NODE_SILENT',
    node: 1,
    day: 2,
    message: 'Node 1 has submitted nothing for 60 minutes.',
    timestamp: chain.time,
    blockNumber: 3,
  };
  expect(receiver.messages()).toEqual([
    {
      ...common,
      type: 'day.started',
      data: { number: 2, startBlock: 3, startedAt: chain.time, previousDay },
    },
    { ...common, type: 'alert.raised', data: alert },
  ]);
  for (const request of receiver.requests) {
    expect(request.headers).toMatchObject({
      'content-type': 'application/json',
      authorization: `Basic ${btoa('bot:p@ss')}`,
      'webhook-id': JSON.parse(request.body).id,
      'webhook-signature': `${signatureOf(request)} ${signatureOf(request, nextSecret)}`,
    });
    expect(Number(request.headers['webhook-timestamp'])).toBeGreaterThanOrEqual(before);
  }
});

it('posts only the chosen types, in the formats of Slack and Discord, with no key', async () => {
  const [stage, slack, discord] = [await createStage(), await startReceiver(), await startReceiver()];
  await stage.start({
    WEBHOOK_SLACK_URL: slack.url,
    WEBHOOK_DISCORD_URL: `${discord.url}?thread_id=5`,
    WEBHOOK_EVENTS: 'alert.raised',
    WEBHOOK_SECRET: '',
  });
  await stage.settled({ urls: 2 });
  stage.startDay(2);
  stage.alert();
  await stage.settled({ urls: 2 });
  const text = 'Simulated chain. Alert at block 3: The validator count went from 1 to 2.';
  expect(slack.messages()).toMatchObject([{ text }]);
  expect(discord.messages()).toMatchObject([{ content: text }]);
  expect(discord.requests[0]!.url).toBe(`/hooks/${TOKEN}?thread_id=5&wait=true`);
  expect(slack.requests[0]!.headers).not.toHaveProperty('webhook-signature');
});

it('tries again in order and with the same id, and waits as long as it is asked to', async () => {
  const stage = await createStage();
  const receiver = await startReceiver(status(429, { 'retry-after': '2' }), (response) => response.destroy());
  const { log } = await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  const [day, alert] = [stage.startDay(2), stage.alert()];
  expect(await receiver.until(alert)).toEqual([day, day, day, alert]);
  const [first, second, third] = receiver.requests;
  expect(second!.at - first!.at).toBeGreaterThanOrEqual(2000);
  expect(third!.body).toBe(first!.body);
  expect(third!.headers['webhook-timestamp']).not.toBe(first!.headers['webhook-timestamp']);
  expect(log()).toMatch(/WEBHOOK_URL #1 did not take msg_\w+ \(HTTP 429\)[^]*\(ECONNRESET\)/);
});

it('lets no URL that hangs, redirects or fails hold up another or the index, and keeps each URL secret', async () => {
  const stage = await createStage();
  const [hanging, moved, broken, good, elsewhere] = await Promise.all(
    Array.from({ length: 5 }, () => startReceiver()),
  );
  hanging!.answer = hang;
  moved!.answer = status(307, { location: elsewhere!.url });
  broken!.answer = status(500);
  const urls = [hanging, moved, broken, good].map((receiver) => receiver!.url);
  const { log } = await stage.start({ WEBHOOK_URL: urls.join(), WEBHOOK_TIMEOUT: '1' });
  await stage.settled({ urls: 4 });
  const [day, alert] = [stage.startDay(2), stage.alert()];
  await good!.until(alert);
  await stage.settled({ urls: 4, pending: 6 });
  await eventually(() => {
    expect(log()).toMatch(/#1 did not take \w+ \(no reply within 1 s\)/);
    expect(log()).toMatch(/#2 did not take \w+ \(HTTP 307; redirects are not followed/);
    expect(log()).toMatch(/#3 did not take \w+ \(HTTP 500\)/);
  });
  expect(new Set(broken!.names())).toEqual(new Set([day]));
  expect(elsewhere!.requests).toEqual([]);

  const stored = await rows(
    stage.database,
    'SELECT w::text FROM webhooks w UNION ALL SELECT d::text FROM webhook_deliveries d',
  );
  expect(log() + JSON.stringify(stored)).not.toMatch(new RegExp(`${TOKEN}|127\\.0\\.0\\.1|${SECRET}`));
});

it('takes a status as the answer, though the body never ends', async () => {
  const stage = await createStage();
  const receiver = await startReceiver((response) => void response.writeHead(200).write('and so on'));
  await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  const [day, alert] = [stage.startDay(2), stage.alert()];
  expect(await receiver.until(alert)).toEqual([day, alert]);
});

it('gives up a message that is refused for three days, and goes on to the next', async () => {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  receiver.answer = (response) => status(receiver.names().at(-1) === 'day 2' ? 400 : 200)(response);
  const { log } = await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  stage.startDay(2);
  const alert = stage.alert();
  await stage.settled({ pending: 2 });
  await rows(stage.database, `UPDATE webhook_deliveries SET queued_at = now() - interval '72 hours'`);
  await receiver.until(alert);
  await stage.settled();
  expect(log()).toMatch(/\(HTTP 400\); given up after 72 hours/);
});

it('sends from one of two indexers, and from the other once that one stops', async () => {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  // A slow answer gives a second sender the time to post the same message.
  receiver.answer = (response) => void setTimeout(status(200), 400, response);
  const first = await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  await stage.start({ WEBHOOK_URL: receiver.url });
  const names = [stage.startDay(2), stage.alert(), stage.alert()];
  await stage.settled();
  await first.stop();
  const last = stage.alert();
  expect(await receiver.until(last)).toEqual([...names, last]);
});

it('goes on after losing its connection to the database', async () => {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  const { log } = await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  const { database } = stage;
  const ended = await rows(
    database,
    `SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
     WHERE locktype = 'advisory' AND application_name = current_setting('application_name')
       AND (classid::bigint << 32 | objid::bigint) <> ${database.lockKey('writer')}`,
  );
  expect(ended).toHaveLength(1);
  const alert = stage.alert();
  expect(await receiver.until(alert)).toEqual([alert]);
  expect(log()).toContain('WEBHOOK_URL #1 is held up');
});
