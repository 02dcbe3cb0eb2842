import { appendFileSync, mkdirSync, renameSync, rmdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sql } from '../../src/postgres/sql.js';
import { DROP, type Meddler, onCall, refusal, SEND } from './proxy.js';
import { ALL_CONFIRMED, createWorld, WEI, type World } from './world.js';

type Moment = (world: World, kill: () => Promise<unknown>) => Meddler;

// Each strikes at the second of three transfers, and is listed with what it leaves behind.
const MOMENTS: [string, string[], bigint, Moment][] = [
  [
    'before signing',
    ['1 CONFIRMED'],
    0n,
    ({ proxy }, kill) =>
      ({ params }) =>
        proxy.sent.length === 1 && params[1] === 'pending' ? kill() : undefined,
  ],
  ['after the commit', ['1 CONFIRMED', '2 PENDING'], 0n, (_, kill) => onCall(SEND, 2, kill)],
  [
    'after sending',
    ['1 CONFIRMED', '2 PENDING'],
    WEI[1],
    (_, kill) => onCall(SEND, 2, (_call, forward) => forward().then(kill)),
  ],
  [
    'before the receipt is recorded',
    ['1 CONFIRMED', '2 PENDING'],
    WEI[1],
    ({ proxy }, kill) =>
      async ({ method }, forward) =>
        proxy.sent.length > 1 && method === 'eth_getTransactionReceipt' && (await forward()).result
          ? kill()
          : undefined,
  ],
];

test.each(MOMENTS)('kill -9 %s pays everyone once', async (_name, states, secondBalance, moment) => {
  const world = await createWorld();
  const first = world.startBuilt();
  world.proxy.meddle = moment(world, () => first.stop('SIGKILL').then(() => DROP));
  expect((await first.exited).code).toBeNull();
  expect(await world.states()).toEqual(states);
  expect(await world.balances()).toEqual([WEI[0], secondBalance, 0n]);

  world.proxy.meddle = undefined;
  expect(await world.runBuilt()).toMatchObject({ code: 0 });
  await world.expectPaidOnce();
  expect(new Set(world.proxy.sent).size).toBe(3);
});

test.each<[string, Meddler]>([
  ['a reply lost after the send', (_call, forward) => forward().then(() => DROP)],
  ['a send lost on its way', () => DROP],
  [
    '"nonce too low" for a transfer that went through',
    (_call, forward) => forward().then(() => refusal('nonce too low')),
  ],
  ['a sequencer that is away for a moment', () => refusal('sequencer temporarily not available')],
])('%s pays everyone once, in one run', async (_name, meddle) => {
  const world = await createWorld();
  world.proxy.meddle = onCall(SEND, 2, meddle);
  await world.pay();
  await world.expectPaidOnce();
  expect(new Set(world.proxy.sent).size).toBe(3);
});

test('of two runs at once, one pays and the other is turned away', async () => {
  const world = await createWorld();
  const runs = [world.startBuilt(), world.startBuilt()].map(({ exited }) => exited);
  world.proxy.meddle = async ({ method }) => void (method === SEND && (await Promise.race(runs)));
  const results = await Promise.all(runs);
  expect(results.map(({ code }) => code).sort()).toEqual([0, 1]);
  expect(results.find(({ code }) => code === 1)?.stderr).toContain('Another payout run');
  await world.expectPaidOnce();
});

test('a run that loses its connection, and with it the lock, sends nothing more', async () => {
  const world = await createWorld();
  const key = world.database.lockKey('payouts');
  world.proxy.meddle = onCall(SEND, 2, async () => {
    await world.database.write((session) =>
      session.run(sql`
        SELECT pg_terminate_backend(pid, 60000) FROM pg_locks
        WHERE locktype = 'advisory' AND (classid::bigint << 32 | objid::bigint) = ${key}`),
    );
  });
  expect((await world.send()).error).toMatch(/^Lost the database/);
  expect(await world.balances()).toEqual([WEI[0], WEI[1], 0n]);
  await world.pay();
  await world.expectPaidOnce();
});

test('commits wait for the disk even where the server is set not to', async () => {
  const world = await createWorld();
  await world.database.write((session) =>
    session.run(sql`ALTER TABLE payout_ledger ADD CHECK (current_setting('synchronous_commit') = 'on')`),
  );
  const url = new URL(world.env.DATABASE_URL);
  url.searchParams.set('options', '-c synchronous_commit=off');
  world.env.DATABASE_URL = url.href;
  await world.pay();
  await world.expectPaidOnce();
});

test('Ctrl-C ends with a summary, and the next run finishes', async () => {
  const world = await createWorld();
  const first = world.startBuilt();
  world.proxy.meddle = onCall(SEND, 2, () => first.stop('SIGINT').then(() => DROP));
  const { code, stdout } = await first.exited;
  expect(code).toBe(130);
  expect(stdout).toMatch(
    /Paid now +1234.56 tokens to node 1\n.*\nPending +0.1 tokens to node 2\nLeft +300 tokens to node 3/,
  );
  await world.pay();
  await world.expectPaidOnce();
});

test('a payment that missed the log gets its line from the next run, whatever its window', async () => {
  const world = await createWorld();
  const { receiptsFile } = world;
  world.proxy.meddle = onCall(SEND, 3, () => {
    renameSync(receiptsFile, `${receiptsFile}.away`);
    mkdirSync(receiptsFile);
  });
  expect((await world.send()).error).toMatch(/^Cannot write/);
  expect(await world.states()).toEqual(ALL_CONFIRMED);
  rmdirSync(receiptsFile);
  renameSync(`${receiptsFile}.away`, receiptsFile);
  await world.pay({ days: '31-60', skipNodes: '1,2,3' });
  await world.expectPaidOnce();
});

test('a log that is cut anywhere in its last line, or gone, is made whole with no line doubled', async () => {
  const world = await createWorld();
  await world.pay();
  const whole = world.logText();
  const lastLine = whole.lastIndexOf('{');
  for (const length of [0, lastLine, lastLine + 1, lastLine + 60, whole.length - 2, whole.length - 1]) {
    writeFileSync(world.receiptsFile, whole.slice(0, length));
    if (length === lastLine) appendFileSync(world.receiptsFile, '\0\0\0');
    expect(await world.pay()).not.toContain('cut short');
    expect(world.logText()).toBe(whole);
  }
});
