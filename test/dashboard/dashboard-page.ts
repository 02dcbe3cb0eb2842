import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { eventually } from '../support/cli.js';

export const CHARTS = ['epochs', 'submissions', 'completion', 'activity', 'latency', 'missed'];
export const PHONE = { width: 320, height: 700 };

/** Waits until the page has this heading, with every panel loaded and every chart of the days in its window. */
export async function showing(page: Page, heading: string) {
  await page.getByRole('heading', { name: heading, exact: true }).waitFor();
  await eventually(async () => {
    expect(await page.locator('[aria-busy=true]').count()).toBe(0);
    const days = (await page.locator('#window-title').innerText()).toLowerCase();
    const charts = await page.locator('.picture:visible').count();
    expect(charts).toBeGreaterThan(0);
    expect(await page.getByRole('img', { name: days }).count()).toBe(charts);
  });
  expect(await page.getByText('Not loaded').allInnerTexts()).toEqual([]);
}

export const numberIn = (text: string) => Number(text.replace(/[,%]/g, ''));

export const overflowOf = (page: Page) =>
  page.locator('html').evaluate((root) => root.scrollWidth - root.clientWidth);

export const statOf = (page: Page, label: string) =>
  page
    .locator('.stat:visible', { has: page.getByText(label, { exact: true }) })
    .locator('.value')
    .innerText();

export const rowsOf = (page: Page, table: string) =>
  page
    .getByRole('table', { name: table, exact: true })
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent as string)));

export async function columnOf(page: Page, table: string, heading: string) {
  const headings = await page
    .getByRole('table', { name: table, exact: true })
    .locator('thead th')
    .allInnerTexts();
  expect(headings).toContain(heading);
  return (await rowsOf(page, table)).map((row) => row[headings.indexOf(heading)]);
}

/** The rows behind a chart. */
export async function tableOf(page: Page, title: string) {
  await page.getByRole('button', { name: `${title} as a table`, exact: true }).click();
  return rowsOf(page, title);
}

export const focusOf = (page: Page) => page.locator(':focus').innerText();

/** What the page's links would open in GraphiQL. */
export async function queriesOf(page: Page) {
  const links = await page
    .getByRole('link', { name: 'in GraphiQL' })
    .evaluateAll((all) => all.map((link) => link.href));
  return links
    .map((link) => new URL(link).searchParams)
    .map((link) => ({ query: link.get('query')!, variables: JSON.parse(link.get('variables')!) }));
}
