import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { SymbioticStory } from '../../src/networks/symbiotic/demo/story.js';
import { type Sql, sql } from '../../src/postgres/sql.js';
import { defineNetwork, defineSchema } from '../../src/sdk/index.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { ContractChain } from '../../src/simulator/contract-chain.js';
import type { Story } from '../../src/simulator/story.js';
import { takeNetwork } from '../../src/store/network.js';
import { type Json, serveApi, type TestApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { STORIES } from '../support/stories.js';
import { scratchDatabase } from '../support/tables.js';
import { useBrowser } from './browser.js';
import {
  columnOf,
  numberIn,
  overflowOf,
  PHONE,
  queriesOf,
  rowsOf,
  showing,
  statOf,
  tableOf,
} from './dashboard-page.js';

const { publicFolder, visit } = useBrowser();
let database: TestDatabase;
let api: TestApi;

/** One index for the tests of a network. */
function useIndex(network: string, story?: () => Story) {
  const { tell, contracts } = STORIES.find((small) => small.network === network)!;
  beforeAll(async () => {
    database = await createDatabase(undefined, network);
    await indexChain(database, (story ?? tell)().chain, { contracts, fromBlock: 1 });
    api = await serveApi(database, { publicFolder });
  });
  afterAll(async () => {
    await api.close();
    await database.drop();
  });
}

async function open(search: string, heading: string, options = {}) {
  const page = await visit(`${api.url}/${search}`, { viewport: PHONE, ...options });
  await showing(page, heading);
  return page;
}

/** The page has just these cards, fits a phone, has no other network's words, and links to queries that run. */
async function expectCards(page: Page, cards: string) {
  expect((await page.locator('.card h3:visible').allInnerTexts()).join(', ')).toBe(cards);
  expect(await overflowOf(page)).toBeLessThanOrEqual(0);
  expect(await page.locator('body').innerText()).not.toMatch(/POWER|batch|\bnodes?\b|undefined|NaN|null/);
  for (const { query, variables } of await queriesOf(page)) await api.query(query, variables);
}

/** GraphiQL has just these examples, and each query answers with rows. */
async function expectExamples(page: Page, titles: string[]) {
  await page.goto(`${api.url}/graphiql`);
  await page.getByRole('tab', { name: 'Live' }).waitFor();
  const { tabs } = JSON.parse(await page.evaluate<string>("localStorage.getItem('graphiql:tabState')"));
  expect(tabs.map(({ title }) => title)).toEqual([...titles, 'Live']);
  for (const { query, title } of tabs.slice(0, -1))
    expect(Object.values(await api.query(query)).find(Array.isArray), title).not.toHaveLength(0);
}

const short = (address: string) => `${address.slice(0, 6)}…${address.slice(-4)}`;
const inTokens = (units: string | bigint) => expect.closeTo(Number(units) / 1e18, 1);
const EXAMPLES = ['RecentDays', 'Performance', 'Rewards', 'Missed', 'Unbonding'];
const RECORDS = 'Recent misses, Recent alerts, Details, Unbonding, Keys, Registry history, Payouts';

describe('Polygon', () => {
  // More validators than a page of the table holds, and more days than one request reads.
  useIndex('polygon', () => new PolygonStory({ days: 62, epochsPerDay: 3, nodes: 12, blockSeconds: 7200 }));

  test("the table sums all days, search leads to a validator's page, and its miss opens to all who missed", async () => {
    const { nodes, duties } = await api.query(`{
      nodes { rewards { amount } }
      duties(first: 1, orderBy: id, orderDirection: desc, where: { status: MISSED, epoch_: { missedCount_gt: 1 } }) {
        node { id owner duties(first: 100, orderBy: id, orderDirection: desc) { status } }
        epoch { number dueCount duties(where: { status: MISSED }) { node { id } } }
      }
    }`);
    const page = await open('?last=all&sort=rewards', 'Validators of Polygon PoS');
    await expectCards(
      page,
      'Checkpoints, Missed duties, Rewards, Validators, Who missed, Recent checkpoints, Recent alerts',
    );
    const amounts = nodes.map(({ rewards }) => rewards.amount).sort((a, b) => b - a);
    const shown = async () => (await columnOf(page, 'Validators', 'Rewards')).map(numberIn);
    expect(await shown()).toEqual(amounts.slice(0, 15).map(inTokens));
    await page.getByRole('button', { name: 'Next' }).click();
    expect(await shown()).toEqual(amounts.slice(15, 30).map(inTokens));

    const [{ node, epoch }] = duties;
    await page.getByRole('searchbox').fill('no one');
    await page.getByText('No validator matches.').waitFor();
    for (const text of [node.id, ` ${node.owner.toUpperCase()} `]) {
      await page.getByRole('searchbox').fill(text);
      await eventually(async () =>
        expect(await page.locator('#matches > *').first().innerText()).toBe(`Validator ${node.id}`),
      );
    }
    await page.keyboard.press('Enter');
    await showing(page, `Validator ${node.id}`);
    expect(new URL(page.url()).searchParams.get('node')).toBe(node.id);
    await expectCards(
      page,
      `Recent duties, Rewards by day, Total stake, Commission, Missed duties, ${RECORDS}`,
    );

    const marks = await page.locator('.strip a').evaluateAll((all) => all.map((mark) => mark.className));
    expect(marks).toEqual(node.duties.map(({ status }) => status.toLowerCase()).reverse());
    const miss = (await rowsOf(page, 'Recent misses')).find(([number]) => number === epoch.number);
    expect(miss?.[2]).toBe(`${epoch.duties.length - 1} of ${epoch.dueCount - 1}`);
    await page.locator(`#miss-${epoch.number}`).click();
    const missers = page.getByRole('list', { name: 'Missed it' }).getByRole('link');
    await eventually(async () =>
      expect(await missers.allInnerTexts()).toEqual(epoch.duties.map((duty) => `Validator ${duty.node.id}`)),
    );
    await page.keyboard.press('Escape');
    await eventually(() => expect(page.url()).not.toContain('epoch='));
    await expectExamples(page, EXAMPLES);
  });

  test("a validator's page has the API's rank, benchmark, rewards, stake, countdowns and income", async () => {
    const { days, unbondings } = await api.query(`{
      days(where: { isClosed: true }, orderBy: number, skip: 56) { number date endBlock }
      unbondings(where: { status: UNBONDING, isEstimate: true, node_: { status: ACTIVE } }) { node { id } }
    }`);
    const [{ id }, from, to] = [unbondings[0].node, days[0], days.at(-1)];
    const ends = days.map(
      ({ endBlock }, i) =>
        `d${i}: node(id: ${id}, block: { number: ${endBlock} }) { stake delegatedStake commissionBps }`,
    );
    const { node, ...atEnds }: Record<string, Json> = await api.query(`{ ${ends.join(' ')} node(id: ${id}) {
      performance(fromDay: ${from.number}, toDay: ${to.number}) { rank }
      benchmark { rate bar }
      nodeDays(where: { day_: { number_gte: ${from.number}, number_lte: ${to.number} } }) { earned }
    } }`);

    const page = await open(`?node=${id}&from=${from.date}&to=${to.date}`, `${from.date} to ${to.date}`);
    const amounts = async (title: string) =>
      (await tableOf(page, title)).map((row) => numberIn(row[1].replace(' POL', '')));
    expect(await statOf(page, 'Rank')).toBe(String(node.performance.rank));
    expect(await page.locator('#standing').innerText()).toContain(
      `${node.benchmark.rate.toFixed(2)}% against a bar of ${node.benchmark.bar.toFixed(2)}%`,
    );
    expect(await amounts('Rewards by day')).toEqual(node.nodeDays.map(({ earned }) => inTokens(earned)));
    // The days before it joined have a dash, which is no number.
    const states = Object.values(atEnds);
    expect(await amounts('Total stake')).toEqual(
      states.map((end) => (end ? inTokens(BigInt(end.stake) + BigInt(end.delegatedStake)) : NaN)),
    );
    expect(await amounts('Commission')).toEqual(states.map((end) => (end ? end.commissionBps / 100 : NaN)));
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

  // It comes last, since it spoils the index.
  test('a failed check is announced and marks its days, and an unknown reward is never a number', async () => {
    const { nodeDays } =
      await api.query(`{ nodeDays(first: 1, orderBy: id, where: { earned_gt: 0, day_: { isClosed: true } }) {
      node { id } day { number date startBlock endBlock }
    } }`);
    const [{ node, day }] = nodeDays;
    const change = (statement: Sql) => database.write((session) => session.run(statement));
    await change(
      sql`INSERT INTO check_failures SELECT min(name), ${day.startBlock}::integer, ${day.endBlock}::integer, '<b>Lost</b>' FROM checks`,
    );
    await change(sql`UPDATE reward_tallies SET amount = NULL WHERE day_id = ${day.number}`);

    const page = await open(`?node=${node.id}&last=all`, `Validator ${node.id}`, {
      tolerate: /status of 400/,
    });
    expect(await page.getByRole('alert').innerText()).toContain(`${day.date}: <b>Lost</b>`);
    expect(await page.locator('#node-rewards .failed-days rect').count()).toBe(1);
    expect((await tableOf(page, 'Rewards by day')).filter(([name]) => name.includes('failed'))).toEqual([
      [`${day.date} (failed check)`, 'Unknown'],
    ]);
    expect(await statOf(page, 'Rewards')).toBe('Unknown');
    await page.getByRole('link', { name: 'income' }).click();
    await page.getByText(/Not saved\..*repair the index/s).waitFor();
  });
});

describe('Livepeer', () => {
  useIndex('livepeer');

  test("it counts in rounds, and an orchestrator's fees are in ETH", async () => {
    const { payouts, days } = await api.query(`{
      payouts(first: 1, where: { kind: FEE_WITHDRAWAL }) { node { id stake payouts(where: { kind: FEE_WITHDRAWAL }) { id } } }
      days(where: { isClosed: true }) { number }
    }`);
    const [{ node }] = payouts;
    const rounds = `Rounds ${days[0].number}–${days.at(-1).number}`;
    const page = await open(`?node=0x${node.id.slice(2).toUpperCase()}`, rounds);
    expect(await page.title()).toBe(`${short(node.id)} · loomdex`);
    await expectCards(
      page,
      `Recent duties, Rewards by round, Total stake, Commission, Missed duties, ${RECORDS}`,
    );
    expect(numberIn(await statOf(page, 'Own stake'))).toBeCloseTo(node.stake / 1e18, 0);
    const rows = await rowsOf(page, 'Payouts');
    expect(rows.filter(([what]) => what.startsWith('Fee withdrawal'))).toHaveLength(node.payouts.length);
    for (const [what, , amount] of rows) expect(amount).toMatch(what.startsWith('Fee') ? / ETH$/ : / LPT$/);

    await page.getByRole('link', { name: 'All orchestrators' }).click();
    await showing(page, 'Orchestrators of Livepeer');
    await expectCards(
      page,
      'Reward calls, Missed duties, Rewards, Orchestrators, Who missed, Recent rounds, Recent alerts',
    );
    expect(await page.locator('main').innerText()).not.toMatch(/\b(day|epoch)s?\b/i);
    await page.goto(`${api.url}/?node=7`);
    await page.getByText('No such orchestrator').waitFor();
    await expectExamples(page, EXAMPLES);
  });
});

describe('Symbiotic', () => {
  // Long enough for a missing epoch and a wrong root.
  useIndex('symbiotic', () => new SymbioticStory({ days: 4, epochsPerDay: 4, nodes: 4, blockSeconds: 1200 }));

  test('validator sets show their verdicts and open to their members, and nothing speaks of rewards', async () => {
    const { validatorSets: sets } = await api.query(`{
      validatorSets(orderBy: captureTimestamp, orderDirection: desc) { verdict members { node { id } } }
    }`);
    const page = await open('', 'Operators of Symbiotic relay');
    await expectCards(page, 'Validator sets, Epochs, Commits, Operators, Activity, Recent alerts');
    const verdicts = await columnOf(page, 'Validator sets', 'Verdict');
    expect(verdicts.map((verdict) => verdict.toUpperCase())).toEqual(sets.map(({ verdict }) => verdict));

    await page.getByRole('link', { name: 'differ or are missing' }).click();
    await eventually(async () =>
      expect((await rowsOf(page, 'Validator sets')).map((row) => row.toSpliced(1, 1))).toEqual([
        ['16', 'Committed', 'Differs'],
        ['7', 'Missing', 'Uncommitted'],
      ]),
    );
    await page.locator('#set-16').click();
    const members = sets
      .find(({ verdict }) => verdict === 'DIFFERS')
      .members.map(({ node }) => short(node.id));
    await eventually(async () => expect(await columnOf(page, 'Members', 'Operator')).toEqual(members));
    expect(await columnOf(page, 'Settlements', 'Committed header')).toEqual([
      expect.stringMatching(/^0x[0-9a-f]{64}$/),
    ]);

    await page.getByRole('dialog').getByRole('link', { name: members[0] }).click();
    await showing(page, members[0]);
    await expectCards(page, 'Total stake, Commits, Recent alerts, Details, Keys, Registry history');
    expect(await page.locator('main').innerText()).not.toMatch(/reward|income|dut(y|ies)/i);
    await expectExamples(page, ['RecentDays', 'ValidatorSets']);
  });
});

test("a user's own network has its words and decimals, and shows the misses of a node that never worked", async () => {
  const abi = {
    name: 'guild',
    events: { Joined: 'uint256 id', Shift: 'uint256 number' },
    views: {},
  } as const;
  const address = `0x${'c0'.repeat(20)}`;
  const { schema, handler } = defineSchema({ nodeIds: 'number' });
  const network = defineNetwork({
    name: 'guild',
    title: 'The <b>Guild',
    token: { symbol: 'USD', decimals: 6 },
    words: { node: 'keeper', epoch: 'watch', submission: 'report' },
    schema,
    contracts: [{ abi, address }],
    days: 'utc',
    rewards: 'policy',
    nodeDays: 'worked',
    since: 'all',
    handlers: [
      handler(
        abi,
        'Joined',
        ({ args }, { nodes }) => void nodes.add(args.id, { owner: address, stake: 1_250_000n }),
      ),
      handler(abi, 'Shift', ({ args }, { epochs }) => {
        const epoch = epochs.open(args.number);
        epoch.assign([1, 2]);
        epoch.submit(1);
        epoch.close();
      }),
    ],
  });
  const chain = new ContractChain({ blockSeconds: 40_000 });
  const emit = chain.deploy(abi, address);
  for (const number of [1, 2, 3, 4, 5]) {
    chain.begin({ sender: address, to: address });
    if (number === 1) for (const id of [1, 2]) emit('Joined', id);
    emit('Shift', number);
    chain.seal();
  }
  const own = await takeNetwork(await scratchDatabase(), describeNetwork(network));
  await indexChain(own, chain, { network });
  api = await serveApi(own, { publicFolder });
  onTestFinished(api.close);

  const page = await open('', 'Keepers of The <b>Guild');
  await expectCards(page, 'Watches, Missed duties, Keepers, Who missed, Recent watches, Recent alerts');
  expect(await columnOf(page, 'Keepers', 'Duties done')).toEqual(['100.00%', '0.00%']);
  expect(await columnOf(page, 'Keepers', 'Rewards')).toEqual(['100,000.00', '0.00']);
  const { days } = await api.query('{ days(where: { isClosed: true }) { date epochCount } }');
  expect(days).toHaveLength(2);
  expect((await tableOf(page, 'Who missed')).map((row) => row.slice(0, 3))).toEqual(
    days.map(({ date, epochCount }) => ['Keeper 2', date, `${epochCount}`]),
  );
  await page.locator('#node-2').click();
  await showing(page, 'Keeper 2');
  expect(await tableOf(page, 'Missed duties')).toEqual(
    days.map(({ date, epochCount }) => [date, `${epochCount} of ${epochCount}`]),
  );
  expect(await statOf(page, 'Own stake')).toBe('1.25');
  await expectExamples(page, ['RecentDays', 'Performance', 'Rewards', 'Missed']);
});
