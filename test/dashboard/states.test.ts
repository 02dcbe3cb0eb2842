import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { sql } from '../../src/postgres/sql.js';
import { serveApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { followChain, indexChain } from '../support/indexing.js';
import { useBrowser } from './browser.js';
import { focusOf, rowsOf, showing, statOf, tableOf } from './dashboard-page.js';

const { publicFolder, visit } = useBrowser();

async function setUp() {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const api = await serveApi(database, { publicFolder });
  onTestFinished(api.close);
  function follow({ chain }: Scenario) {
    const indexer = followChain(database, chain);
    onTestFinished(indexer.stop);
    return indexer;
  }
  return { database, api, follow };
}

const inState = (page: Page, state: string) => page.locator('#state').getByText(state).waitFor();

test('an empty database fills in, catches up with no subscription, and says when indexing stops', async () => {
  const { database, api, follow } = await setUp();
  const scenario = new Scenario({ days: 6 });
  const page = await visit(api.url);
  await page.getByRole('heading', { name: 'Nothing is indexed yet' }).waitFor();

  await indexChain(database, scenario.chain, { toBlock: 20 });
  const lastContact = (time: string) =>
    database.write((session) =>
      session.run(sql`UPDATE indexer_status SET head_seen_at = ${time}::timestamptz`),
    );
  await lastContact('2999-01-01');
  await inState(page, 'Catching up');
  await page.getByRole('heading', { name: 'No day has closed yet' }).waitFor();
  const progress = page.getByRole('progressbar', { name: 'Blocks indexed' });
  // The page may have looked before the indexer got that far.
  await eventually(async () =>
    expect(await progress.evaluate((bar) => [bar.value, bar.max])).toEqual([20, scenario.chain.head]),
  );
  expect(await api.metric('loomdex_subscribers')).toBe(0);

  const indexer = follow(scenario);
  await inState(page, 'Live');
  await showing(page, 'Days 1–6');

  await indexer.stop();
  await lastContact('2000-01-01');
  await inState(page, 'Not indexing');
});

test('a new day comes by subscription alone, and focus and a half-typed window stay', async () => {
  const { database, api, follow } = await setUp();
  // Days so short that the index stays live through each: the page would need its timer to see a catch-up end.
  const scenario = new Scenario({ days: 3, epochsPerDay: 8 });
  await indexChain(database, scenario.chain);
  follow(scenario);
  await eventually(async () =>
    expect((await api.query('{ network { isReady } }')).network.isReady).toBe(true),
  );
  const page = await visit(`${api.url}/?sort=node&order=desc`, { prelude: 'window.setInterval = () => 0' });
  await eventually(async () => expect(await api.metric('loomdex_subscribers')).toBe(3));
  await showing(page, 'Days 1–3');
  const top = await page.locator('#nodes').boundingBox();

  await page.locator('#node-3').focus();
  const places = async () => (await rowsOf(page, 'Nodes')).map(([name]) => name);
  const before = await places();
  for (const day of [4, 5, 6]) {
    scenario.mineDays(1);
    await showing(page, `Days 1–${day}`);
  }
  expect(await statOf(page, 'Current day')).toBe('7');
  expect((await places()).indexOf('Node 3')).not.toBe(before.indexOf('Node 3'));
  expect(await focusOf(page)).toBe('Node 3');
  expect(
    await page.locator('#nodes').evaluate((nodes) => nodes.getBoundingClientRect().top + window.scrollY),
  ).toBe(top?.y);

  await page.locator('#from').fill('2');
  scenario.mineDays(1);
  await showing(page, 'Days 1–7');
  expect(await page.locator('#from').inputValue()).toBe('2');
});

test('a lost connection keeps the figures, and mends by itself', async () => {
  const { database, api, follow } = await setUp();
  const scenario = new Scenario({ days: 2 });
  follow(scenario);
  const page = await visit(api.url, { tolerate: /net::ERR_|WebSocket connection|status of 503/ });
  await showing(page, 'Days 1–2');

  await api.close();
  await page.getByText('Connection lost').waitFor();
  await showing(page, 'Days 1–2');

  scenario.mineDays(1);
  const again = await serveApi(database, { publicFolder, port: Number(new URL(api.url).port) });
  onTestFinished(again.close);
  await showing(page, 'Days 1–3');
  expect(await page.getByText('Connection lost').count()).toBe(0);
  await eventually(async () => expect(await again.metric('loomdex_subscribers')).toBe(3));
});

test('more missed epochs than a page holds are all counted, and fetched once', async () => {
  const { database, api } = await setUp();
  const { chain } = new Scenario({ days: 1 });
  for (let epoch = 5000; epoch < 6100; epoch++) chain.mine([{ kind: 'release', epoch }]);
  chain.mine([{ kind: 'startDay', day: 3 }], { seconds: 1000 });
  await indexChain(database, chain);
  const { day } = await api.query('{ day(id: 2) { missedEpochCount } }');
  expect(day.missedEpochCount).toBeGreaterThanOrEqual(1100);

  const page = await visit(api.url);
  await showing(page, 'Days 1–2');
  const asked: string[] = [];
  page.on('request', (request) => asked.push(request.postData() ?? ''));
  await page.locator('#from').fill('2');
  await page.keyboard.press('Enter');
  await showing(page, 'Day 2');
  const parts = await tableOf(page, 'Missed epochs');
  expect(parts.reduce((sum, row) => sum + Number(row[2]), 0)).toBe(day.missedEpochCount);
  expect(asked.filter((body) => body.includes('query Days'))).toHaveLength(1);
  expect(asked.filter((body) => body.includes('query MissedEpochs'))).toEqual([]);
});

test('a refused query says why in its own panel, and the rest still shows', async () => {
  const { database } = await setUp();
  await indexChain(database, new Scenario({ days: 6 }).chain);
  const strict = await serveApi(database, { publicFolder, limits: { rows: 40 } });
  onTestFinished(strict.close);
  const page = await visit(strict.url, { tolerate: /status of 4/ });
  await page.locator('#activity').getByText('over the rows limit of 40').waitFor();
  await page.locator('#epochs svg').waitFor();
});
