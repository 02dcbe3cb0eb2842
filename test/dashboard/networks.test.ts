import { expect, onTestFinished, test } from 'vitest';
import { serveApi } from '../support/api.js';
import { eventually } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { STORIES } from '../support/stories.js';
import { useBrowser } from './browser.js';
import { rowsOf } from './dashboard-page.js';

const { publicFolder, visit } = useBrowser();

test.each([
  ['polygon', 'Validators', 'Current checkpoint', 'POL'],
  ['livepeer', 'Orchestrators', 'Current round', 'LPT'],
])('%s has its own words and token, and search leads to a node', async (network, nodes, epoch, token) => {
  const database = await createDatabase(undefined, network);
  onTestFinished(database.drop);
  await indexChain(database, STORIES.find((story) => story.network === network)!.tell().chain);
  const api = await serveApi(database, { publicFolder });
  onTestFinished(api.close);
  const page = await visit(api.url);
  await eventually(async () => expect(await page.locator('.picture > svg').count()).toBe(3));
  const text = await page.locator('main').innerText();
  expect(text).toContain(epoch);
  expect(text).toContain(`${token} staked`);
  expect(text).not.toMatch(/POWER|batch|Completion|Not loaded/i);

  const [{ id, performance }] = (await api.query('{ nodes(first: 1) { id performance { rank } } }')).nodes;
  await page.getByRole('searchbox').fill(id.toUpperCase());
  await eventually(async () => expect(await rowsOf(page, nodes)).toHaveLength(1));
  await page.locator(`#node-${id}`).click();
  await page
    .locator('#node-body')
    .getByText(/Rank|Not loaded/)
    .waitFor();
  expect(await page.locator('#node-body').innerText()).toContain(`Rank ${performance.rank} of`);
  expect(await page.locator('.strip span').count()).toBeGreaterThan(0);
  const income = await page.getByRole('link', { name: 'Download as CSV' }).evaluate((link) => link.href);
  expect((await fetch(income)).status).toBe(200);
});
