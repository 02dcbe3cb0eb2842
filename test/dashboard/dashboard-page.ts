import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { eventually } from '../support/cli.js';

export const CHARTS = ['epochs', 'batches', 'completion', 'activity', 'latency', 'missed'];

/** Waits until the page shows these days, with every panel loaded. */
export async function showing(page: Page, days: string) {
  await page.getByRole('heading', { name: days, exact: true }).waitFor();
  await eventually(async () => {
    expect(await page.locator('[aria-busy=true]').count()).toBe(0);
    expect(await page.getByRole('img', { name: days.toLowerCase() }).count()).toBe(CHARTS.length);
  });
}

export const statOf = (page: Page, label: string) =>
  page
    .locator('.stat', { has: page.getByText(label, { exact: true }) })
    .locator('.value')
    .innerText();

export const rowsOf = (page: Page, table: string) =>
  page
    .getByRole('table', { name: table, exact: true })
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent as string)));

/** The rows behind a chart. */
export async function tableOf(page: Page, title: string) {
  await page.getByRole('button', { name: `${title} as a table`, exact: true }).click();
  return rowsOf(page, title);
}

export const focusOf = (page: Page) => page.locator(':focus').innerText();
