// The dashboard and GraphiQL, on one index of Powerloom.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { LedgerEntry } from '../../src/model/ledger.js';
import { RosterEntry } from '../../src/model/roster.js';
import { serveApi, type TestApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { useBrowser } from './browser.js';
import {
  CHARTS,
  columnOf,
  focusOf,
  numberIn,
  overflowOf,
  PHONE,
  queriesOf,
  rowsOf,
  showing,
  statOf,
  tableOf,
} from './dashboard-page.js';
import { answerIn, run, textOf } from './graphiql-page.js';

const MARKUP = '<img src=x onerror=alert(1)> & </text><b>Co';
/** More digits than a float holds. */
const PAID = 123_456_789_012_345_678_910_000_000_000_000_001n;

const { publicFolder, visit } = useBrowser();
// At the end of this chain, one node is still unbonding.
const scenario = new Scenario({ days: 8, epochsPerDay: 60 });
const { chain } = scenario;
let database: TestDatabase;
let api: TestApi;

beforeAll(async () => {
  database = await createDatabase();
  await indexChain(database, chain);
  await database.write(async ({ manager }) => {
    await manager.insert(RosterEntry, {
      nodeId: 1,
      name: MARKUP,
      lockUpDays: 90,
      earliestShutdown: 1_803_859_200,
    });
    await manager.insert(LedgerEntry, {
      ...{ id: 1, chainId: 1, nodeId: 1, fromDay: 1, toDay: 4, recipient: '0x01', amount: PAID },
      ...{
        sender: '0x02',
        nonce: 0,
        signedAfterBlock: 0,
        signedAfterHash: '0x03',
        transactionHash: '0xbeef',
      },
      ...{ status: 'CONFIRMED', blockNumber: 5, timestamp: 1_767_312_000 },
      ...{ isFinal: true, isRepeat: false, isLogged: true },
    });
  });
  api = await serveApi(database, { publicFolder });
});
afterAll(async () => {
  await api.close();
  await database.drop();
});

async function open(search = '', days = 'Days 1–8') {
  const page = await visit(`${api.url}/${search}`);
  await showing(page, days);
  return page;
}

test('it shows the simulated chain as it is, with the anomalies of the API, on a phone too', async () => {
  const page = await open();
  await page.getByText('This chain is simulated').waitFor();
  const history = chain.history();
  expect(numberIn(await statOf(page, 'Indexed block'))).toBe(chain.head);
  expect(await statOf(page, 'Current day')).toBe('9');
  expect(numberIn(await statOf(page, 'Current epoch'))).toBe(
    history.findLast((fact) => fact.kind === 'release')?.epoch,
  );

  const { days, anomalies, alerts } = await api.query(`{
    days(where: { isClosed: true }) { epochCount submitted missedEpochCount latency { max } }
    anomalies { message }
    alerts(first: 1, orderBy: id, orderDirection: desc) { message }
  }`);
  expect(await page.locator('.anomalies path').count()).toBe(anomalies.length);
  const trends = [
    await tableOf(page, 'Epochs'),
    await tableOf(page, 'Batches'),
    await tableOf(page, 'Completion rate'),
  ];
  expect(trends[0].map((row) => numberIn(row[1]))).toEqual(days.map((day) => day.epochCount));
  expect(trends[1].map((row) => numberIn(row[1]))).toEqual(days.map((day) => day.submitted));
  expect(anomalies.length).toBeGreaterThan(0);
  expect(
    trends
      .flat()
      .map((row) => row[2])
      .filter(Boolean)
      .sort(),
  ).toEqual(anomalies.map(({ message }) => message).sort());

  const totals = (rows: string[][], dayColumn: number) =>
    days.map((_, i) =>
      rows.reduce((sum, row) => sum + (row[dayColumn] === `${i + 1}` ? numberIn(row[2]) : 0), 0),
    );
  expect(totals(await tableOf(page, 'Missed epochs'), 0)).toEqual(days.map((day) => day.missedEpochCount));
  expect((await tableOf(page, 'Latency')).map((row) => row[1])).toEqual(
    days.map((day) => `${day.latency.max} s`),
  );
  expect(await page.locator('#alerts li').first().innerText()).toContain(alerts[0].message);

  await page.setViewportSize(PHONE);
  await eventually(async () => expect(await overflowOf(page)).toBeLessThanOrEqual(0));
});

test('the window is kept in the URL, and one that makes no sense still gives a window', async () => {
  const page = await open('?from=900&to=6', 'Days 6–8');
  await page.getByText('Cut to what is indexed and closed: days 1–8.').waitFor();
  await page.getByRole('link', { name: '7 days' }).click();
  await showing(page, 'Days 2–8');
  await page.getByLabel('From', { exact: true }).fill('3');
  await page.getByLabel('to', { exact: true }).fill('5');
  await page.keyboard.press('Enter');
  await showing(page, 'Days 3–5');
  expect(new URL(page.url()).search).toBe('?from=3&to=5');
  await page.goBack();
  await showing(page, 'Days 2–8');
  await page.goForward();
  await showing(page, 'Days 3–5');
  expect((await tableOf(page, 'Epochs')).map(([day]) => day)).toEqual(['3', '4', '5']);

  await page.goto(`${api.url}/?from=x&to=-1&last=0&sort=constructor&order=up&node=77`);
  await page.getByText('No such node has been indexed').waitFor();
  await page.getByRole('link', { name: 'All nodes' }).click();
  await showing(page, 'Days 1–8');
});

test('nodes sort by keyboard, with empty figures last, and unbond by chain time', async () => {
  const page = await open();
  const rewards = async () => (await columnOf(page, 'Nodes', 'Rewards')).map(numberIn);
  const byNumber = await rewards();
  await page.getByRole('button', { name: 'Rewards', exact: true }).press('Enter');
  expect(await rewards()).toEqual(byNumber.toSorted((a, b) => b - a));
  await page.keyboard.press('Enter');
  expect(await rewards()).toEqual(byNumber.toSorted((a, b) => a - b));
  expect(await page.locator('[aria-sort=ascending]').innerText()).toBe('Rewards');

  const [{ unbondingEndsAt }] = (
    await api.query('{ nodes(where: { status: UNBONDING }) { unbondingEndsAt } }')
  ).nodes;
  for (const order of ['asc', 'desc']) {
    await page.getByRole('button', { name: 'Unbonds in' }).click();
    await eventually(() => expect(page.url()).toContain(`sort=unbonding&order=${order}`));
    const [[, status]] = await rowsOf(page, 'Nodes');
    const [left] = await columnOf(page, 'Nodes', 'Unbonds in');
    const [, hours = 0, minutes = 0] = /(?:(\d+) h)? ?(?:(\d+) min)?/.exec(left) ?? [];
    expect([status, +hours * 60 + +minutes]).toEqual([
      'Unbonding',
      Math.floor((unbondingEndsAt - chain.time) / 60),
    ]);
  }
});

test('a node opens to its keys, history and payouts, its name stays text, and focus comes back', async () => {
  const page = await open();
  const { node } = await api.query(
    '{ node(id: 1) { signers { id } changes { id } rewards(fromDay: 5) { amount } } }',
  );
  const [outstanding] = await columnOf(page, 'Nodes', 'Outstanding');
  expect(numberIn(outstanding)).toBeCloseTo(node.rewards.amount / 1e18, 1);

  expect((await tableOf(page, 'Activity'))[0][0]).toBe(`1 · ${MARKUP}`);
  expect(await page.locator('#activity svg').textContent()).toContain('1 · <img');
  await page.getByRole('searchbox').fill('ONERROR');
  await page.locator('#matches').getByText(MARKUP).waitFor();

  await page.locator('#node-1').press('Enter');
  await showing(page, `1 · ${MARKUP}`);
  expect(page.url()).toContain('node=1');
  expect((await rowsOf(page, 'Keys')).map(([id]) => id).sort()).toEqual(node.signers.map(({ id }) => id));
  const changes = await rowsOf(page, 'Registry history');
  expect([changes.length, changes.at(-1)?.[0]]).toEqual([
    node.changes.length,
    expect.stringMatching(/^Minted0x/),
  ]);
  expect(await rowsOf(page, 'Payouts')).toEqual([
    [
      'Validator reward, days 1–4, 2026-01-02 00:00 UTC0xbeef',
      'Confirmed',
      '123,456,789,012,345,678.91 POWER',
    ],
  ]);
  expect(await page.locator('#details').innerText()).toMatch(
    /Lock-up\s+90 days, until .*Earliest shutdown\s+2027-03-01/s,
  );
  expect(await page.locator('b, img[onerror]').count()).toBe(0);
  await page.goBack();
  await eventually(() => expect(page.url()).not.toContain('node='));
  expect(await focusOf(page)).toBe(`1 · ${MARKUP}`);

  // The contract still shows the stake of a node that has claimed it.
  const [gone] = (await api.query('{ nodes(where: { status: WITHDRAWN, stake_gt: 0 }) { id } }')).nodes;
  await page.locator(`#node-${gone.id}`).click();
  await showing(page, `Node ${gone.id}`);
  expect(await statOf(page, 'Own stake')).toBe('0');
  const stakes = (await tableOf(page, 'Total stake')).map(([, stake]) => stake === '0.00 POWER');
  expect([stakes[0], stakes.at(-1)]).toEqual([false, true]);
});

test('each chart saves as an SVG that stands alone, and links to its query for the same days', async () => {
  const page = await open('?from=2&to=7', 'Days 2–7');
  const viewer = await page.context().newPage();
  for (const chart of CHARTS) {
    const saved = page.waitForEvent('download');
    await page.locator(`#${chart}`).getByRole('button', { name: 'as SVG' }).click();
    expect((await saved).suggestedFilename()).toBe(
      `simulated-${chart.replace('submissions', 'batches')}-days-2-7.svg`,
    );
    const text = readFileSync(await (await saved).path(), 'utf8');
    await viewer.goto(`data:image/svg+xml,${encodeURIComponent(text)}`);
    expect(await viewer.title()).toContain('days 2–7 (simulated chain)');
    expect(await viewer.locator('parsererror, img').count()).toBe(0);
    expect(await viewer.locator('.plot :is(rect, circle)').count()).toBeGreaterThanOrEqual(6);
  }

  const queries = await queriesOf(page);
  expect(queries.length).toBeGreaterThanOrEqual(CHARTS.length + 2);
  for (const { query, variables } of queries) {
    expect(JSON.stringify(variables)).toMatch(/:2,"\w+":7/);
    expect(Object.values<unknown[]>(await api.query(query, variables))[0].length).toBeGreaterThan(0);
  }
});

test('a link opens in a tab of its own in GraphiQL, once, and its answer saves as CSV', async () => {
  const link = (query: string) =>
    `${api.url}/graphiql/?${new URLSearchParams({ query, variables: '{"n": 2}' })}`;
  const page = await visit(link('query Two($n: Int) { days(first: $n) { number } }'), {
    tolerate: /status of 400/,
    viewport: { width: 375, height: 740 },
  });
  await run(page);
  expect(await answerIn(page)).toEqual({ data: { days: [{ number: 1 }, { number: 2 }] } });
  const { width, height } = (await page.locator('.result-window').boundingBox())!;
  expect(Math.min(width, height), 'the room for an answer on a phone').toBeGreaterThan(200);

  await page.setViewportSize({ width: 1280, height: 900 });
  await page.reload();
  await page.getByRole('tab', { name: 'Two' }).waitFor();
  expect((await page.getByRole('tab').allInnerTexts()).slice(-3)).toEqual(['Unbonding', 'Live', 'Two']);
  const button = page.getByRole('button', { name: 'Download as CSV' });
  await eventually(async () => expect(await textOf(page, 'graphiql-query-editor')).toContain('query Two'));
  const [download] = await Promise.all([page.waitForEvent('download'), button.click()]);
  expect(download.suggestedFilename()).toBe('days.csv');
  expect(readFileSync(await download.path(), 'utf8')).toBe('\uFEFFnumber\n1\n2\n');

  await page.goto(link('{ days { epochs { id } } }'));
  await eventually(async () => expect(await textOf(page, 'graphiql-query-editor')).toContain('epochs'));
  await button.click();
  await eventually(async () => expect(await textOf(page, 'result-window')).toContain('one list'));
});

// It comes last, since it adds to the index.
test('/graphql lands in GraphiQL, whose examples answer with rows and whose explorer writes queries', async () => {
  const page = await visit(`${api.url}/graphql`);
  await page.getByText('Simulated chain').waitFor();
  const lists = {
    RecentDays: 'days',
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

  await page.getByRole('tab', { name: 'Live' }).click();
  await eventually(async () =>
    expect(await textOf(page, 'graphiql-query-editor')).toContain('subscription Live'),
  );
  await run(page);
  await eventually(async () => expect(await api.metric('loomdex_subscribers')).toBe(1));
  scenario.mineEpochs(3);
  await indexChain(database, chain);
  expect((await answerIn(page)).data.submissionAdded.kind).toMatch(/BATCH|COMPLETION/);

  await page.getByRole('tab', { name: 'RecentDays' }).click();
  await page.getByRole('button', { name: 'Show GraphiQL Explorer' }).click();
  await page.locator('.graphiql-explorer-root [data-field-name="network"]').click();
  await eventually(async () => expect(await textOf(page, 'graphiql-query-editor')).toContain('network'));
});
