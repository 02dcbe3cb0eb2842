import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { buildBrowserFiles } from '../../scripts/browser.js';
import { findChromium } from '../support/chromium.js';

const PATIENCE_MS = 60_000;

interface Visit extends BrowserContextOptions {
  /** Errors that the test causes on purpose. */
  tolerate?: RegExp;
  /** A script to run before the page's own. */
  prelude?: string;
}

/** Builds the pages and starts Chromium, for the tests of one file. */
export function useBrowser() {
  const publicFolder = mkdtempSync(join(tmpdir(), 'loomdex-pages-'));
  let browser: Browser;
  beforeAll(async () => {
    await buildBrowserFiles(publicFolder);
    browser = await chromium.launch({
      ...(await findChromium()),
      args: [
        '--disable-gpu',
        '--disable-quic',
        '--disable-background-networking',
        '--disable-component-update',
      ],
    });
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(publicFolder, { recursive: true });
  });

  /** The test fails if the page logs an error, breaks its security policy or turns to another origin. */
  async function visit(url: string, { tolerate, prelude, ...options }: Visit = {}) {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const faults: string[] = [];
    const checkHost = (target: string) => {
      if (/^(http|ws)/.test(target) && new URL(target).host !== new URL(url).host) faults.push(target);
    };
    context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    context.on('weberror', (error) => faults.push(String(error.error())));
    context.on('request', (request) => checkHost(request.url()));
    context.on('page', (page) => page.on('websocket', (socket) => checkHost(socket.url())));
    onTestFinished(async () => {
      await context.close();
      expect(faults.filter((fault) => !tolerate?.test(fault))).toEqual([]);
    });
    if (prelude) await context.addInitScript(prelude);
    const page = await context.newPage();
    await page.goto(url);
    return page;
  }
  return { publicFolder, visit };
}
