import { expect, it } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { Submission } from '../../src/model/submission.js';
import { eventually } from '../support/cli.js';
import { indexChain } from '../support/indexing.js';
import { caughtUp, cursorOf, expectAsCleanRun, indexed, rows, tablesOf } from '../support/tables.js';
import { submit, twoNodes } from './cast.js';
import { follow } from './running.js';

it.each([
  ['a finalized tag', 400],
  ['no finalized tag', null],
])('undoes a reorganisation across several days while following, with %s', async (_, finalityDepth) => {
  const scenario = new Scenario({ days: 8, finalityDepth });
  const { chain } = scenario;
  const { database } = await follow(chain);
  await caughtUp(database, chain);
  const [day, tip] = [scenario.day, chain.tip];
  chain.rewind(tip - 200);
  expect(scenario.day).toBeLessThan(day - 1);
  scenario.mineTo(tip + 1);
  await caughtUp(database, chain);
  await expectAsCleanRun(database, chain);
  expect((await cursorOf(database)).finalizedBlock === null).toBe(finalityDepth === null);
});

it.each([
  ['longer', 20],
  ['shorter', -20],
])('undoes one that happened while it was stopped, to a %s chain', async (_, growth) => {
  const scenario = new Scenario();
  const { chain } = scenario;
  const database = await indexed(chain);
  const { tip } = chain;
  chain.rewind(tip - 90);
  scenario.mineTo(tip + growth);
  await indexChain(database, chain);
  await expectAsCleanRun(database, chain);
});

it('finds one whose replaced blocks held no logs, at the same height', async () => {
  const chain = twoNodes();
  const fork = chain.tip;
  chain.skip(10);
  const database = await indexed(chain);
  chain.rewind(fork);
  chain.mine([submit(1)]);
  chain.skip(9);
  await indexChain(database, chain);
  expect(await rows(database, Submission)).toHaveLength(1);
  await expectAsCleanRun(database, chain);
});

it('undoes one that strikes while it is catching up', async () => {
  const scenario = new Scenario({ days: 10, finalityDepth: null });
  const { chain } = scenario;
  const { tip } = chain;
  const intercept = ({ method, params }) => {
    const isHeldBack = chain.branch === 0 && method === 'eth_getLogs' && Number(params[0].fromBlock) > 200;
    return isHeldBack ? { status: 200, code: -32000, message: 'header not found' } : undefined;
  };
  const { database } = await follow(chain, { intercept }, { chunkBlocks: 10 });
  await eventually(async () => expect((await cursorOf(database)).number).toBe(200));
  chain.rewind(50);
  scenario.mineTo(tip + 1);
  await caughtUp(database, chain);
  await expectAsCleanRun(database, chain);
  expect((await cursorOf(database)).rewindCount).toBeGreaterThan(0);
});

it('takes a node that is merely behind for no reorganisation', async () => {
  const { chain } = new Scenario({ finalityDepth: 20 });
  const { database, endpoint } = await follow(chain);
  await caughtUp(database, chain);
  const before = await tablesOf(database);
  endpoint.set({ lag: { blocks: 100 } });
  const { requests } = endpoint.stats;
  await eventually(() => expect(endpoint.stats.requests).toBeGreaterThan(requests + 30));
  expect(await tablesOf(database)).toEqual(before);
  expect((await cursorOf(database)).rewindCount).toBe(0);
});

it.each([
  ['longer', 20],
  ['shorter', -60],
])('stops at one below finality, to a %s chain, and changes nothing', async (_, growth) => {
  const scenario = new Scenario({ finalityDepth: 30 });
  const { chain } = scenario;
  const database = await indexed(chain);
  const before = await tablesOf(database);
  const { tip } = chain;
  chain.rewind(tip - 120);
  scenario.mineTo(tip + growth);
  await expect(indexChain(database, chain)).rejects.toThrow(/reorganised below finality.*verify --repair/);
  expect(await tablesOf(database)).toEqual(before);
});

it('takes a set depth for finality where the endpoint has no tag', async () => {
  const { chain } = new Scenario({ finalityDepth: null });
  expect((await cursorOf(await indexed(chain, { finalityBlocks: 25 }))).finalizedBlock).toBe(chain.tip - 25);
});

it('finds logs that a node did not yet have for a new block, before that block counts as final', async () => {
  const chain = twoNodes({ finalityDepth: 10 });
  const { database, endpoint } = await follow(chain);
  await caughtUp(database, chain);
  endpoint.set({ intercept: ({ method }) => (method === 'eth_getLogs' ? { result: [] } : undefined) });
  const block = chain.mine([submit(1)]);
  await caughtUp(database, chain);
  expect(await rows(database, Submission)).toEqual([]);

  endpoint.heal();
  chain.skip(10);
  await eventually(async () => expect((await cursorOf(database)).finalizedBlock).toBe(block));
  expect(await rows(database, Submission)).toHaveLength(1);
});
