import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { sql } from '../../src/postgres/sql.js';
import type { Story } from '../../src/simulator/story.js';
import { type Json, serveApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { indexChain, type IndexOptions } from '../support/indexing.js';
import { STORIES } from '../support/stories.js';
import { useBrowser } from './browser.js';
import { columnOf, numberIn, overflowOf, rowsOf, showing, statOf, tableOf } from './dashboard-page.js';

const { publicFolder, visit } = useBrowser();
const PHONE = { viewport: { width: 320, height: 700 } };
const cleanUps: (() => Promise<void>)[] = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

async function serve(network: string, { chain }: Story, options: IndexOptions = {}) {
  const database = await createDatabase(undefined, network);
  cleanUps.push(database.drop);
  await indexChain(database, chain, options);
  const api = await serveApi(database, { publicFolder });
  cleanUps.push(api.close);
  return { ...api, database };
}

const served = new Map<string, ReturnType<typeof serve>>();
function small(network: string) {
  const { tell, contracts } = STORIES.find((story) => story.network === network)!;
  if (!served.has(network)) served.set(network, serve(network, tell(), { contracts }));
  return served.get(network)!;
}

async function opened(url: string, heading: string, options = {}) {
  const page = await visit(url, options);
  await showing(page, heading);
  return page;
}

const cardsOf = (page: Page) => page.locator('.card h3:visible').allInnerTexts();
const short = (address: string) => `${address.slice(0, 6)}…${address.slice(-4)}`;
const inTokens = (units: string) => expect.closeTo(Number(units) / 1e18, 1);

test.each([
  [
    'polygon',
    'Validators of Polygon PoS',
    [
      'Checkpoints',
      'Missed duties',
      'Rewards',
      'Validators',
      'Who missed',
      'Recent checkpoints',
      'Recent alerts',
    ],
  ],
  [
    'livepeer',
    'Orchestrators of Livepeer',
    [
      'Reward calls',
      'Missed duties',
      'Rewards',
      'Orchestrators',
      'Who missed',
      'Recent rounds',
      'Recent alerts',
    ],
  ],
  [
    'symbiotic',
    'Operators of Symbiotic relay',
    ['Epochs', 'Commits', 'Operators', 'Validator sets', 'Activity', 'Recent alerts'],
  ],
])(
  '%s shows what it has in its own words, fits a phone, and has examples that run',
  async (network, heading, cards) => {
    const api = await small(network);
    const page = await opened(api.url, heading, PHONE);
    expect(await cardsOf(page)).toEqual(cards);
    expect(await overflowOf(page)).toBeLessThanOrEqual(0);
    const first = page.locator('#nodes tbody a').first();
    const title = await first.innerText();
    await first.click();
    await showing(page, title);
    expect(await overflowOf(page)).toBeLessThanOrEqual(0);
    expect(await page.locator('body').innerText()).not.toMatch(/POWER|batch|undefined|NaN|null/);

    const links = await page
      .getByRole('link', { name: 'in GraphiQL' })
      .evaluateAll((all) => all.map((link) => link.href));
    for (const { searchParams } of links.map((link) => new URL(link)))
      await api.query(searchParams.get('query')!, JSON.parse(searchParams.get('variables')!));

    await page.goto(`${api.url}/graphiql`);
    await page.getByRole('tab', { name: 'Live' }).waitFor();
    const { tabs } = JSON.parse(await page.evaluate<string>("localStorage.getItem('graphiql:tabState')"));
    expect(tabs.map(({ title }) => title)).toContain(
      network === 'symbiotic' ? 'ValidatorSets' : 'Performance',
    );
    for (const { query } of tabs.slice(0, -1)) await api.query(query);
  },
);

test("search leads to a node's page, whose miss opens to all who missed", async () => {
  const api = await small('polygon');
  const { duties } =
    await api.query(`{ duties(first: 1, orderBy: id, orderDirection: desc, where: { status: MISSED }) {
    node { id owner duties(first: 100, orderBy: id) { status } }
    epoch { number dueCount duties(where: { status: MISSED }) { node { id } } }
  } }`);
  const [{ node, epoch }] = duties;
  const page = await opened(api.url, 'Validators of Polygon PoS');
  await page.getByRole('searchbox').fill('no one');
  await page.getByText('No validator matches.').waitFor();
  await page.getByRole('searchbox').fill(` ${node.owner.toUpperCase()} `);
  await page.keyboard.press('Enter');
  await showing(page, `Validator ${node.id}`);
  expect(new URL(page.url()).search).toBe(`?node=${node.id}`);

  const marks = await page.locator('.strip a').evaluateAll((all) => all.map((mark) => mark.className));
  expect(marks).toEqual(node.duties.map(({ status }) => status.toLowerCase()));
  const [[number, , others]] = await rowsOf(page, 'Recent misses');
  expect([number, others]).toEqual([epoch.number, `${epoch.duties.length - 1} of ${epoch.dueCount - 1}`]);
  await page.locator(`#miss-${epoch.number}`).click();
  const missers = page.getByRole('list', { name: 'Missed it' }).getByRole('link');
  await eventually(async () =>
    expect(await missers.allInnerTexts()).toEqual(epoch.duties.map((duty) => `Validator ${duty.node.id}`)),
  );
  await page.keyboard.press('Escape');
  await eventually(() => expect(page.url()).not.toContain('epoch='));
});

test("a node's page has the API's rank, rewards, stake, countdowns and income, in a window of dates", async () => {
  const api = await small('polygon');
  const { days, unbondings } = await api.query(`{
    days(where: { isClosed: true }, orderBy: number, skip: 1) { number date endBlock }
    unbondings(where: { status: UNBONDING, isEstimate: true }) { node { id } }
  }`);
  const [{ id }, from, to] = [unbondings[0].node, days[0], days.at(-1)];
  const window = `fromDay: ${from.number}, toDay: ${to.number}`;
  const ends = days.map(
    ({ endBlock }, i) =>
      `d${i}: node(id: ${id}, block: { number: ${endBlock} }) { stake delegatedStake commissionBps }`,
  );
  const { node, ...atEnds }: Record<string, Json> = await api.query(`{ ${ends.join(' ')} node(id: ${id}) {
    performance(${window}) { rank }
    nodeDays(where: { day_: { number_gte: ${from.number}, number_lte: ${to.number} } }) { earned }
  } }`);

  const page = await opened(
    `${api.url}/?node=${id}&from=${from.date}&to=${to.date}`,
    `${from.date} to ${to.date}`,
  );
  const amounts = async (title: string) =>
    (await tableOf(page, title)).map((row) => numberIn(row[1].replace(' POL', '')));
  expect(await statOf(page, 'Rank')).toBe(String(node.performance.rank));
  expect(await amounts('Rewards by day')).toEqual(node.nodeDays.map(({ earned }) => inTokens(earned)));
  expect(await amounts('Total stake')).toEqual(
    Object.values(atEnds).map((end) => inTokens(String(BigInt(end.stake) + BigInt(end.delegatedStake)))),
  );
  expect(await amounts('Commission')).toEqual(Object.values(atEnds).map((end) => end.commissionBps / 100));
  expect(await page.locator('#unbondings').innerText()).toMatch(
    /In about \d+ .*\(an estimate\), checkpoint \d+/s,
  );

  const [saved] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'income' }).click(),
  ]);
  const file = await fetch(`${api.url}/income.csv?node=${id}&from=${from.date}&to=${to.date}`);
  expect(saved.suggestedFilename()).toBe(`income-${id}-${from.date}-to-${to.date}.csv`);
  expect(readFileSync(await saved.path())).toEqual(Buffer.from(await file.arrayBuffer()));
});

test('a failed check is announced, marks its days, and holds back the income file', async () => {
  const api = await small('polygon');
  const [day] = (await api.query('{ days(orderBy: number, skip: 2, first: 1) { date startBlock endBlock } }'))
    .days;
  await api.database.write((session) =>
    session.run(
      sql`INSERT INTO check_failures SELECT min(name), ${day.startBlock}::integer, ${day.endBlock}::integer, '<b>Lost</b>' FROM checks`,
    ),
  );
  onTestFinished(() =>
    api.database.write(async (session) => void (await session.run(sql`DELETE FROM check_failures`))),
  );
  const page = await opened(`${api.url}/?node=1`, 'Validator 1', { tolerate: /status of 400/ });
  expect(await page.getByRole('alert').innerText()).toContain(`${day.date}: <b>Lost</b>`);
  expect(await page.locator('#node-rewards .failed-days rect').count()).toBe(1);
  const marked = (await tableOf(page, 'Rewards by day')).filter(([name]) => name.includes('failed'));
  expect(marked.map(([name]) => name)).toEqual([`${day.date} (failed check)`]);
  await page.getByRole('link', { name: 'income' }).click();
  await page.getByText(/Not saved\..*repair the index/s).waitFor();
});

test('a fee is shown in its own token, on the page of an address in any case', async () => {
  const api = await small('livepeer');
  const [{ node }] = (await api.query('{ payouts(where: { kind: FEE_WITHDRAWAL }) { node { id } } }'))
    .payouts;
  const page = await opened(`${api.url}/?node=0x${node.id.slice(2).toUpperCase()}`, short(node.id));
  const fees = (await rowsOf(page, 'Payouts')).filter(([what]) => what.startsWith('Fee withdrawal'));
  expect(new Set(fees.map((row) => row[2].split(' ')[1]))).toEqual(new Set(['ETH']));
  await page.goto(`${api.url}/?node=7`);
  await page.getByText('No such orchestrator').waitFor();
});

test('validator sets show their verdicts, and open to their members', async () => {
  const api = await small('symbiotic');
  const { validatorSets: sets } =
    await api.query(`{ validatorSets(orderBy: captureTimestamp, orderDirection: desc) {
    status verdict epoch { number } members { node { id } }
  } }`);
  const page = await opened(api.url, 'Operators of Symbiotic relay');
  const verdicts = await columnOf(page, 'Validator sets', 'Verdict');
  expect(verdicts.map((verdict) => verdict.toUpperCase())).toEqual(sets.map(({ verdict }) => verdict));
  const faulty = sets.filter(({ status, verdict }) => status === 'MISSING' || verdict === 'DIFFERS');
  await page.getByRole('link', { name: 'differ or are missing' }).click();
  await eventually(async () =>
    expect(await columnOf(page, 'Validator sets', 'Epoch')).toEqual(faulty.map(({ epoch }) => epoch.number)),
  );
  await page.locator(`#set-${faulty[0].epoch.number}`).click();
  await eventually(async () =>
    expect(await columnOf(page, 'Members', 'Operator')).toEqual(
      faulty[0].members.map(({ node }) => short(node.id)),
    ),
  );
});

test('many nodes and days give a short page, and sums that are whole', async () => {
  const api = await serve(
    'polygon',
    new PolygonStory({ days: 100, epochsPerDay: 1, nodes: 40, blockSeconds: 14_400 }),
  );
  const { nodes } = await api.query('{ nodes(first: 1000) { rewards { amount } } }');
  const page = await opened(`${api.url}/?last=all&sort=rewards`, 'Validators of Polygon PoS');
  const expected = nodes
    .map(({ rewards }) => rewards.amount)
    .sort((a, b) => b - a)
    .map(inTokens);
  const shown = async () => (await columnOf(page, 'Validators', 'Rewards')).map(numberIn);
  expect(await shown()).toEqual(expected.slice(0, 15));
  await page.getByRole('button', { name: 'Next' }).click();
  expect(await shown()).toEqual(expected.slice(15, 30));
  expect(await page.locator('html').evaluate((root) => root.scrollHeight)).toBeLessThan(3000);
});

test('an amount that the index cannot know is shown as unknown', async () => {
  const { tell, lateBlock } = STORIES.find(({ network }) => network === 'livepeer')!;
  const api = await serve('livepeer', tell(), { fromBlock: lateBlock });
  const { nodes } = await api.query('{ nodes { id mintedAt rewards { operatorAmount } } }');
  const { id } = nodes.find(({ rewards }) => rewards.operatorAmount === null);
  const page = await opened(`${api.url}/?node=${id}`, short(id));
  expect(await statOf(page, 'Operator’s part')).toBe('Unknown');
});
