import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readCursor } from '../../src/store/cursor.js';
import { rewind } from '../../src/store/rewind.js';
import { newSchema, restore, save } from '../postgres/fixtures/snapshots.js';
import { scratchFolder } from '../support/cli.js';
import { createDatabase, prepare } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { startReceiver, status } from './receiver.js';
import { createStage, DAY } from './stage.js';

/** A stage whose one webhook is running and has caught up. */
async function running() {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  const env = { WEBHOOK_URL: receiver.url };
  const { stop } = await stage.start(env);
  await stage.settled();
  return { ...stage, receiver, env, stop };
}

it('sends nothing of a first catch-up, however recent', async () => {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  stage.startDay(2, DAY);
  stage.alert();
  await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  const next = stage.alert();
  expect(await receiver.until(next)).toEqual([next]);
});

it('sends a URL that is added later only what follows, under the same ids', async () => {
  const { start, stop, settled, alert, startDay, receiver } = await running();
  const late = await startReceiver();
  const seen = startDay(2);
  await settled();
  await stop();
  const meanwhile = alert();
  await start({ WEBHOOK_URL: `${late.url},${receiver.url}` });
  await settled({ urls: 2 });
  const next = alert();
  expect(await late.until(next)).toEqual([next]);
  expect(await receiver.until(next)).toEqual([seen, meanwhile, next]);
  expect(late.messages()[0]).toEqual(receiver.messages()[2]);
});

it('sends what was queued before a long stop and its last six hours, and none of its old days', async () => {
  const { chain, start, stop, settled, alert, startDay, receiver, env } = await running();
  receiver.answer = status(503);
  const queued = alert();
  await settled({ pending: 1 });
  await stop();
  for (const day of [2, 3, 4]) startDay(day, DAY);
  alert();
  const recent = alert();
  chain.mine([], { seconds: 6 * 3600 });
  receiver.answer = status(200);
  const { log } = await start(env);
  expect(new Set(await receiver.until(recent))).toEqual(new Set([queued, recent]));
  expect(log()).toContain('older than WEBHOOK_MAX_AGE');
});

it('does not judge age by the head that an earlier run saw', async () => {
  const { database, chain, start, stop, alert, startDay, receiver, env } = await running();
  await stop();
  startDay(2, DAY);
  await indexChain(database, chain);
  const recent = alert(DAY);
  await start(env);
  expect(await receiver.until(recent)).toEqual([recent]);
});

it('repeats nothing and loses nothing when a repair indexes blocks again', async () => {
  const { database, chain, start, stop, settled, alert, startDay, receiver, env } = await running();
  const header = { number: 1, hash: chain.hashOf(1), parentHash: chain.hashOf(0), timestamp: chain.time };
  const delivered = startDay(2);
  await settled();
  receiver.answer = status(503);
  const queued = alert();
  await settled({ pending: 1 });
  await stop();

  await database.write(async (session) => rewind(session, await readCursor(session), header, 'repair'));
  receiver.answer = status(200);
  const next = alert(DAY);
  await start(env);
  const names = await receiver.until(next);
  expect(names.filter((name) => name !== queued)).toEqual([delivered, next]);
  await settled();
  expect(names.at(-2)).toBe(queued);
  const states = await database.read(({ client }) => client.query('SELECT state FROM webhook_deliveries'));
  expect(states.rows).toEqual(Array(3).fill({ state: 'DELIVERED' }));
});

it('after a reorganisation sends what is new, and not what came again unchanged', async () => {
  const { chain, settled, alert, startDay, receiver } = await running();
  const [day, replaced] = [startDay(2), alert()];
  await settled();
  chain.rewind(1);
  startDay(2);
  expect(alert()).toBe(replaced);
  const next = alert();
  expect(await receiver.until(next)).toEqual([day, replaced, replaced, next]);
  expect(new Set(receiver.messages().map(({ id }) => id)).size).toBe(4);
});

it('drops a queued message whose block was replaced', async () => {
  const { chain, settled, alert, startDay, receiver } = await running();
  receiver.answer = status(503);
  startDay(2);
  await settled({ pending: 1 });
  chain.rewind(1);
  chain.mine();
  chain.mine();
  await settled();
  receiver.requests.length = 0;
  receiver.answer = status(200);
  const next = alert();
  expect(await receiver.until(next)).toEqual([next]);
});

it('sends a new event that a reorganisation puts before the block at which the URL was added', async () => {
  const [stage, receiver] = [await createStage(), await startReceiver()];
  stage.chain.skip(5);
  await stage.start({ WEBHOOK_URL: receiver.url });
  await stage.settled();
  stage.chain.rewind(2);
  const alert = stage.alert();
  stage.chain.skip(5);
  expect(await receiver.until(alert)).toEqual([alert]);
});

it('goes on from a restored snapshot with no old days, and with the ids that were sent since', async () => {
  const { database, start, stop, settled, alert, startDay, receiver, env } = await running();
  startDay(2);
  await settled();
  const file = join(scratchFolder(), 'snapshot');
  await save(database, file);
  startDay(3, DAY);
  await settled();
  alert(DAY);
  await settled();
  await stop();
  const lastSent = receiver.messages().at(-1);
  receiver.requests.length = 0;

  const opened = await newSchema().open();
  await restore(opened, file);
  const restored = await prepare(opened);
  await start(env, restored);
  await settled({ on: restored });
  expect(receiver.messages()).toEqual([lastSent]);
});

it('gives an event the same id in a database that was indexed apart', async () => {
  const { start, settled, alert, receiver } = await running();
  const [other, second] = [await createDatabase(), await startReceiver()];
  onTestFinished(other.drop);
  await start({ WEBHOOK_URL: second.url }, other);
  await settled({ on: other });
  const name = alert();
  await Promise.all([receiver.until(name), second.until(name)]);
  expect(second.messages()).toEqual(receiver.messages());
});
