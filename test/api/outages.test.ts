import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { eventually } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { PrivatePostgres, query } from '../support/postgres.js';
import { ownApi } from './world.js';

let postgres: PrivatePostgres;
beforeAll(async () => void (postgres = await PrivatePostgres.start()));
afterAll(() => postgres.destroy());

async function firstDay() {
  const database = await createDatabase(postgres.url);
  onTestFinished(() => database.close());
  const chain = new SimulatedChain();
  const startDay = (day: number) => (chain.mine([{ kind: 'startDay', day }]), indexChain(database, chain));
  await startDay(2);
  return { database, startDay };
}

const DAYS = 'subscription { dayStarted(afterDay: 1) { number } }';
const LISTENERS = `SELECT pid FROM pg_stat_activity WHERE query LIKE 'LISTEN%'`;

it('goes on through kill -9 of PostgreSQL, and its subscribers miss nothing', async () => {
  const { database, startDay } = await firstDay();
  const api = await ownApi(database);
  const days = api.subscribe(DAYS);
  await days.received(1);

  await postgres.kill();
  await eventually(async () => {
    const response = await api.post('{ days { id } }');
    expect([response.status, await response.json()]).toEqual([
      503,
      {
        data: null,
        errors: [
          {
            message: 'The database is unavailable or busy: try again shortly.',
            extensions: { code: 'DATABASE_UNAVAILABLE' },
          },
        ],
      },
    ]);
    const ready = await fetch(`${api.url}/ready`);
    expect([ready.status, await ready.json()]).toEqual([
      503,
      { ready: false, state: 'database-unavailable' },
    ]);
    expect(await api.metric('loomdex_database_up')).toBe(0);
  });
  expect((await fetch(`${api.url}/health`)).status).toBe(200);
  const meanwhile = api.subscribe(DAYS);

  await postgres.restart();
  await startDay(3);
  for (const each of [days, meanwhile])
    expect(await each.received(2)).toEqual([{ number: 2 }, { number: 3 }]);
  expect([days.errors, meanwhile.errors]).toEqual([[], []]);
  expect(await api.query('{ day(id: 3) { id } }')).toEqual({ day: { id: '3' } });
  await eventually(async () => expect(await query(postgres.url, LISTENERS)).toHaveLength(1));
});

it('queries a streaming replica, and announces a row only once it can be read there', async () => {
  const { database, startDay } = await firstDay();
  const replica = await postgres.startReplica();
  onTestFinished(() => replica.destroy());
  await replica.caughtUp();
  const [api, direct] = [await ownApi(database, { readUrl: replica.url }), await ownApi(database)];
  const [days, daysOfPrimary] = [api.subscribe(DAYS), direct.subscribe(DAYS)];
  await days.received(1);

  await replica.pauseReplay();
  await startDay(3);
  await daysOfPrimary.received(2);
  expect(await api.query('{ day(id: 3) { id } }')).toEqual({ day: null });
  expect(days.events).toHaveLength(1);

  await replica.resumeReplay();
  expect(await days.received(2)).toEqual([{ number: 2 }, { number: 3 }]);
  expect(await api.query('{ day(id: 3) { id } }')).toEqual({ day: { id: '3' } });
});
