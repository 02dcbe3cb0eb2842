import { afterAll, beforeAll, expect, test } from 'vitest';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { serveApi, type TestApi } from '../support/api.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';

/** By day: the epochs that are assigned, and among how many validators. Epochs 1 and 9 are assigned again. */
const DAYS: [number[], number][] = [
  [[1, 2, 3, 4], 3],
  [[5, 6, 7, 8], 3],
  [[9, 9, 1, 10, 11, 12], 3],
  [[13], 5],
  [[14, 15, 16, 17], 5],
];

const chain = new SimulatedChain();
const starts: number[] = [];
let database: TestDatabase;
let api: TestApi;

beforeAll(async () => {
  DAYS.forEach(([epochs, validatorCount], i) => {
    for (const epoch of epochs) chain.mine([{ kind: 'assign', epoch, validatorCount }]);
    starts[i + 2] = chain.mine([{ kind: 'startDay', day: i + 2 }]);
  });
  database = await createDatabase();
  await indexChain(database, chain);
  api = await serveApi(database);
});
afterAll(async () => {
  await api.close();
  await database.drop();
});

async function found(where: string) {
  const { anomalies } = await api.query(`{ anomalies${where} { day { number } kind value } }`);
  return anomalies.map(({ day, kind, value }) => `${day.number} ${kind} ${value}`);
}

test("days are held against the window's median, and every assignment counts on its own day", async () => {
  const all = ['3 PRIORITIES_ASSIGNED_SPIKE 6', '4 LOW_PRIORITIES 1', '4 VALIDATOR_COUNT_CHANGE 5'];
  expect(await found('')).toEqual(all);
  expect(await found('(fromDay: 3)')).toEqual(all);
  expect(await found('(fromDay: 5)')).toEqual([]);
  expect(await found('(fromDay: 40)')).toEqual([]);
  expect(await found(`(block: { number: ${starts[4]} })`)).toEqual(['3 PRIORITIES_ASSIGNED_SPIKE 6']);
});

test('a baseline can be given, if it is a count', async () => {
  expect(await found('(fromDay: 4, baselineEpochs: 1)')).toEqual(['5 PRIORITIES_ASSIGNED_SPIKE 4']);
  const { errors } = await api.request('{ anomalies(baselineEpochs: 0) { kind } }');
  expect(errors?.[0].message).toBe('`baselineEpochs` must be at least 1, but is 0.');
});
