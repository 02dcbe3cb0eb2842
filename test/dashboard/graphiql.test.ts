import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { serveApi, type TestApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { useBrowser } from './browser.js';
import { answerIn, run, textOf } from './graphiql-page.js';

const { publicFolder, visit } = useBrowser();
const scenario = new Scenario({ days: 5, epochsPerDay: 40 });
let database: TestDatabase;
let api: TestApi;

beforeAll(async () => {
  database = await createDatabase();
  await indexChain(database, scenario.chain);
  api = await serveApi(database, { publicFolder });
});
afterAll(async () => {
  await api.close();
  await database.drop();
});

test('each example has a tab, and answers with rows', async () => {
  const page = await visit(`${api.url}/graphiql`);
  await page.getByText('Simulated chain').waitFor();
  const lists = {
    RecentDays: 'days',
    Performance: 'performances',
    Rewards: 'nodes',
    Missed: 'epochs',
    Unbonding: 'unbondings',
  };
  await eventually(async () =>
    expect(await page.getByRole('tab').allInnerTexts()).toEqual([...Object.keys(lists), 'Live']),
  );
  for (const [title, list] of Object.entries(lists)) {
    await page.getByRole('tab', { name: title }).click();
    await eventually(async () =>
      expect(await textOf(page, 'graphiql-query-editor')).toContain(`query ${title} {`),
    );
    await run(page);
    const { data, errors } = await answerIn(page);
    expect(errors).toBeUndefined();
    expect(data[list].length, title).toBeGreaterThan(0);
  }
});

test('the download button saves a list as CSV, and explains a query that is no table', async () => {
  const link = (query: string) =>
    `${api.url}/graphiql?${new URLSearchParams({ query, variables: '{"n": 2}' })}`;
  const page = await visit(link('query($n: Int) { days(first: $n) { number isClosed } }'), {
    tolerate: /status of 400/,
  });
  const button = page.getByRole('button', { name: 'Download as CSV' });
  await eventually(async () => expect(await textOf(page, 'graphiql-query-editor')).toContain('isClosed'));
  const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
  expect(download.suggestedFilename()).toBe('days.csv');
  expect(readFileSync(await download.path(), 'utf8')).toBe('\uFEFFnumber,isClosed\n1,true\n2,true\n');

  await page.goto(link('{ days { epochs { id } } }'));
  await eventually(async () => expect(await textOf(page, 'graphiql-query-editor')).toContain('epochs'));
  await button.click();
  await eventually(async () => expect(await textOf(page, 'result-window')).toContain('one list'));
});

test('the example subscription shows a new batch', async () => {
  const page = await visit(`${api.url}/graphiql`);
  await page.getByRole('tab', { name: 'Live' }).click();
  await eventually(async () =>
    expect(await textOf(page, 'graphiql-query-editor')).toContain('subscription Live'),
  );
  await run(page);
  await eventually(async () => expect(await api.metric('loomdex_subscribers')).toBe(1));
  scenario.mineEpochs(3);
  await indexChain(database, scenario.chain);
  expect((await answerIn(page)).data.submissionAdded.kind).toMatch(/BATCH|COMPLETION/);
});

test('a link opens in a tab of its own, once, and the examples stay', async () => {
  const link = new URLSearchParams({
    query: 'query One($id: ID!) { day(id: $id) { number } }',
    variables: '{"id":3}',
  });
  const page = await visit(`${api.url}/graphiql?${link}`);
  await run(page);
  expect(await answerIn(page)).toEqual({ data: { day: { number: 3 } } });

  await page.reload();
  await page.getByRole('tab', { name: 'RecentDays' }).click();
  expect((await page.getByRole('tab').allInnerTexts()).slice(-3)).toEqual(['Unbonding', 'Live', 'One']);
  await eventually(async () =>
    expect(await textOf(page, 'graphiql-query-editor')).toContain('query RecentDays'),
  );
});

test('a trailing slash loses neither the page nor its query', async () => {
  const page = await visit(`${api.url}/graphiql/?query={day(id:2){number}}`);
  await run(page);
  expect(await answerIn(page)).toEqual({ data: { day: { number: 2 } } });
});

test('on a phone the answer has room, under the query', async () => {
  const page = await visit(`${api.url}/graphiql`, { viewport: { width: 375, height: 740 } });
  await run(page);
  await answerIn(page);
  const { width, height } = (await page.locator('.result-window').boundingBox())!;
  expect(Math.min(width, height)).toBeGreaterThan(200);
});

test('a browser that opens /graphql lands in GraphiQL, whose explorer writes queries', async () => {
  const page = await visit(`${api.url}/graphql`);
  await page.getByRole('button', { name: 'Show GraphiQL Explorer' }).click();
  await page.locator('.graphiql-explorer-root [data-field-name="network"]').click();
  await eventually(async () => expect(await textOf(page, 'graphiql-query-editor')).toContain('network'));
});
