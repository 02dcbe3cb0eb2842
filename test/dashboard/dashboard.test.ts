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
  rowsOf,
  showing,
  statOf,
  tableOf,
} from './dashboard-page.js';
import { answerIn, run } from './graphiql-page.js';

const MARKUP = '<img src=x onerror=alert(1)> & </text><b>Co';
/** More digits than a float holds. */
const PAID = 123_456_789_012_345_678_910_000_000_000_000_001n;

const { publicFolder, visit } = useBrowser();
// At the end of this chain, one node is still unbonding.
const { chain } = new Scenario({ days: 8, epochsPerDay: 60 });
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

async function open(search = '', days = 'Days 1–8', options = {}) {
  const page = await visit(`${api.url}/${search}`, options);
  await showing(page, days);
  return page;
}

test('it shows the simulated chain as it is, with the anomalies of the API', async () => {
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
});

test('the window is kept in the URL, through a reload and the back button', async () => {
  const page = await open();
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
  await page.reload();
  await showing(page, 'Days 3–5');
  expect((await tableOf(page, 'Epochs')).map(([day]) => day)).toEqual(['3', '4', '5']);
});

test('a URL that makes no sense still gives a window', async () => {
  const page = await open('?from=900&to=6', 'Days 6–8');
  await page.getByText('Cut to what is indexed and closed: days 1–8.').waitFor();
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

test('a node opens to its signers, history and payouts, and gives focus back', async () => {
  const page = await open();
  const { node } = await api.query(
    '{ node(id: 1) { signers { id } changes { id } rewards(fromDay: 5) { amount } } }',
  );
  const [outstanding] = await columnOf(page, 'Nodes', 'Outstanding');
  expect(numberIn(outstanding)).toBeCloseTo(node.rewards.amount / 1e18, 1);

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
  await page.goBack();
  await eventually(() => expect(page.url()).not.toContain('node='));
  expect(await focusOf(page)).toBe(`1 · ${MARKUP}`);
});

test('markup in a name stays text in the table, the heading and the grid', async () => {
  const page = await open();
  expect((await tableOf(page, 'Activity'))[0][0]).toBe(`1 · ${MARKUP}`);
  expect(await page.locator('#activity svg').textContent()).toContain('1 · <img');
  await page.locator('#node-1').click();
  await page.getByRole('heading', { name: `1 · ${MARKUP}` }).waitFor();
  expect(await page.locator('b, img[onerror]').count()).toBe(0);
});

test('each chart saves as an SVG that stands alone, and says that it is simulated', async () => {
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
});

test('each link to GraphiQL runs there, for the same days', async () => {
  const page = await open('?from=2&to=7', 'Days 2–7');
  const links = await page
    .getByRole('link', { name: 'in GraphiQL' })
    .evaluateAll((all) => all.map((link) => link.href));
  expect(links.length).toBeGreaterThanOrEqual(CHARTS.length + 2);
  for (const link of links) {
    expect(new URL(link).searchParams.get('variables')).toMatch(/: 2,\s+"\w+": 7/);
    await page.goto(link);
    await run(page);
    const { data, errors } = await answerIn(page);
    expect(errors).toBeUndefined();
    expect(Object.values<unknown[]>(data)[0].length).toBeGreaterThan(0);
  }
});

test('nothing spills over the side of a phone', async () => {
  const page = await open('', 'Days 1–8', { viewport: { width: 320, height: 700 }, colorScheme: 'dark' });
  expect(await overflowOf(page)).toBeLessThanOrEqual(0);
});
