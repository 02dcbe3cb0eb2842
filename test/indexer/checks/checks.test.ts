import { describe, expect, it, onTestFinished } from 'vitest';
import { ValidatorState } from '../../../abi/powerloom/validator-state.js';
import powerloom from '../../../mappings/powerloom/network.js';
import { check } from '../../../mappings/powerloom/schema.js';
import { PolygonStory } from '../../../src/networks/polygon/demo/story.js';
import { ADDRESSES } from '../../../src/networks/powerloom/demo/deployment.js';
import { Scenario } from '../../../src/networks/powerloom/demo/scenario.js';
import { blockOf } from '../../../src/rules/position.js';
import { serveApi } from '../../support/api.js';
import { eventually, scratchFolder } from '../../support/cli.js';
import { runCommand } from '../../support/in-process.js';
import { indexChain } from '../../support/indexing.js';
import { serveRecording, truthOf } from '../../support/recording.js';
import { expectAsCleanRun, indexed, rows, scratchDatabase } from '../../support/tables.js';
import { startDay, twoNodes } from '../cast.js';
import { follow, serve } from '../running.js';
import { checksOf, failuresOf } from './results.js';

function threeDays() {
  const scenario = new Scenario({ days: 3, epochsPerDay: 10 });
  const startOf = (day: number) =>
    scenario.chain.history().find((fact) => fact.kind === 'startDay' && fact.day === day)!.block;
  return { chain: scenario.chain, startOf };
}

const statuses = async (database) => new Set((await checksOf(database)).map(({ status }) => status));

describe('lost logs', () => {
  it("are found by hash where a hole took a day's start, and verify then reads them so too", async () => {
    const { chain, startOf } = threeDays();
    const endpoint = await serve(chain, {
      holes: [{ from: startOf(2) - 2, to: startOf(2) + 2 }],
      stateDepth: 8,
    });
    const database = await scratchDatabase();
    const run = (...args: string[]) =>
      runCommand([...args, '--rpc-url', endpoint.url], { env: database.env });
    expect(await run('index', '--once')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('had left out logs'),
    });
    expect(await failuresOf(database)).toEqual([]);
    expect((await rows(database, 'Day')).map(({ id }) => id)).toEqual([1, 2, 3, 4]);
    expect(await run('verify')).toMatchObject({ code: 0, stdout: expect.stringContaining('no differences') });
  });

  it('are found by verify --repair in an index that was never checked', async () => {
    const { chain, startOf } = threeDays();
    const { url } = await serve(chain, { holes: [{ from: startOf(2) + 5, to: startOf(2) + 15 }] });
    const database = await indexed(url, { network: { ...powerloom, checks: [] } });
    const verify = (...flags: string[]) =>
      runCommand(['verify', '--rpc-url', url, ...flags], { env: database.env });
    expect(await verify()).toMatchObject({ code: 1, stdout: expect.stringContaining('(check "epochs")') });
    expect(await checksOf(database)).toEqual([]);
    expect(await verify('--repair')).toMatchObject({ code: 0 });
    await expectAsCleanRun(database, chain);
  });

  it('that no reading finds stay a failure, until another URL has them', async () => {
    const { chain, startOf } = threeDays();
    const { url } = await serve(chain, { noLogsBefore: startOf(2) + 5 });
    const database = await indexed(url);
    expect(await failuresOf(database)).toEqual(
      expect.arrayContaining(
        ['days', 'epochs', 'nodes'].map((name) => expect.objectContaining({ name, fromBlock: 1 })),
      ),
    );
    await indexChain(database, `${url},${(await serve(chain)).url}`);
    expect(await statuses(database)).toEqual(new Set(['PASSED']));
    await expectAsCleanRun(database, chain);
  });

  it('of a stake are placed by halving, and repaired', async () => {
    const story = new PolygonStory({ days: 3, epochsPerDay: 5, nodes: 4, blockSeconds: 1800 });
    const clean = await indexed(story.chain, { since: 'all' }, 'polygon');
    const lost = blockOf((await rows(clean, 'Unbonding'))[0].id);
    const endpoint = await serve(story.chain, { holes: [{ from: lost, to: lost }], zeroBlooms: true });
    const database = await indexed(endpoint.url, { since: 'all' }, 'polygon');
    expect(endpoint.stats.struck.holes).toBeGreaterThan(0);
    await expectAsCleanRun(database, story.chain, { since: 'all' });
  });
});

describe('a failure that cannot be repaired', () => {
  it("comes out at a day's close, is loud everywhere, and leaves the earlier days usable", async () => {
    const { chain } = threeDays();
    const { database } = await follow(chain);
    await eventually(async () => expect(await statuses(database)).toEqual(new Set(['PASSED'])));
    const api = await serveApi(database);
    onTestFinished(api.close);
    const alerts = api.subscribe('subscription { alertRaised(afterId: "") { kind message } }');
    const state = '{ _meta { hasIndexingErrors } days(where: { hasFailedCheck: true }) { number } }';
    expect(await api.query(state)).toEqual({ _meta: { hasIndexingErrors: false }, days: [] });

    chain.mine([startDay(6)]);
    await eventually(async () => expect(await failuresOf(database)).toHaveLength(1));
    const message = 'The check "days" failed for day 4: Day 6 follows day 4.';
    await eventually(() => {
      chain.mine();
      expect(alerts.events.filter(({ kind }) => kind === 'CHECK_FAILED')).toEqual([
        { kind: 'CHECK_FAILED', message },
      ]);
    });
    expect(await api.query(state)).toEqual({ _meta: { hasIndexingErrors: true }, days: [{ number: 4 }] });
    const { network } = await api.query('{ network { checks { name status failures { fromDay toDay } } } }');
    expect(network.checks).toContainEqual({
      name: 'days',
      status: 'FAILED',
      failures: [{ fromDay: 4, toDay: 4 }],
    });
    expect(await (await fetch(`${api.url}/metrics`)).text()).toContain(
      'loomdex_check_failed{check="days"} 1',
    );

    const run = (line: string) => runCommand(line.split(' '), { env: database.env, cwd: scratchFolder() });
    const [status, earlier, rewards, files, anyway] = await Promise.all([
      run('status'),
      run('rewards --day-start 1 --day-end 3'),
      run('rewards --day-start 1 --day-end 4'),
      run('export --day-start 4 --day-end 4'),
      run('rewards --day-start 1 --day-end 4 --ignore-failed-checks'),
    ]);
    expect(status.stdout).toContain(message.slice(0, -1));
    expect(earlier).toMatchObject({ code: 0, stderr: expect.not.stringContaining('check') });
    for (const refused of [rewards, files])
      expect(refused).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/Day 6 follows day 4.*--ignore-failed-checks/),
      });
    expect(anyway).toMatchObject({ code: 0, stderr: expect.stringContaining('Days 1-4 may be wrong') });
  });

  it('is an upgrade after which the events have other signatures', async () => {
    const { chain, startOf } = threeDays();
    const [upgrade, { logOf }] = [startOf(3) + 3, chain];
    const renamed = (entry) => entry.block >= upgrade && entry.action.kind === 'submit';
    Object.assign(chain, {
      logOf: (entry) =>
        renamed(entry) ? { ...logOf(entry), topics: [`0x${'7'.repeat(64)}`] } : logOf(entry),
    });
    const failures = await failuresOf(await indexed(chain));
    expect(failures[0]).toMatchObject({
      name: 'epochs',
      message: expect.stringContaining('number of batches'),
    });
    expect(failures[0]!.fromDay).toBeGreaterThanOrEqual(2);
    expect(failures.at(-1)!.toDay).toBe(4);
  });
});

describe("recordings of Powerloom's real contracts", () => {
  async function recorded(name: string, options = {}) {
    const { protocolState, dataMarket } = truthOf(name).addresses;
    const endpoint = await serveRecording(name, options);
    const wanted = { contracts: { protocolState, dataMarket } };
    const database = await indexed(endpoint.url, wanted);
    async function toTheEnd() {
      endpoint.setHead();
      await indexChain(database, endpoint.url, wanted);
    }
    return { database, toTheEnd };
  }

  it.each([
    { pruned: false, fromBlock: 69 },
    { pruned: true, fromBlock: 61 },
  ])('a registry that is replaced later fails from block $fromBlock on', async ({ pruned, fromBlock }) => {
    const { database, toTheEnd } = await recorded('new-registry', { head: 60, pruned });
    expect(await failuresOf(database)).toEqual([]);
    await toTheEnd();
    expect(await failuresOf(database)).toContainEqual(
      expect.objectContaining({ name: 'contracts', fromBlock, toBlock: null, fromDay: 2 }),
    );
    expect((await failuresOf(database)).map(({ fromDay }) => fromDay)).not.toContain(1);
  });

  it('one that was replaced before the first run fails the days of the old one', async () => {
    const { database } = await recorded('new-registry');
    expect(await failuresOf(database)).toMatchObject([
      { name: 'earlier contracts', toBlock: 72, fromDay: 1, toDay: 2 },
    ]);
  });

  it('it does so with no archive too', async () => {
    const { database } = await recorded('new-registry', { pruned: true });
    expect(await failuresOf(database)).toMatchObject([{ name: 'earlier contracts', fromDay: 1 }]);
  });

  it('a day counter that is set back fails its day, also once the counter has caught up', async () => {
    const { database, toTheEnd } = await recorded('day-reset', { head: 90 });
    const failure = { name: 'days', fromDay: 5, toDay: null };
    expect(await failuresOf(database)).toMatchObject([failure]);
    await toTheEnd();
    expect(await failuresOf(database)).toMatchObject([failure]);
    expect((await rows(database, 'Alert')).filter(({ kind }) => kind === 'CHECK_FAILED')).toHaveLength(1);
  });
});

it("passes every check on the recording of Polygon's real contracts", async () => {
  const { addresses } = truthOf('polygon');
  const names = ['rootChain', 'stakeManager', 'stakingInfo', 'stakingNFT', 'eventsHub'];
  const contracts = Object.fromEntries(names.map((name) => [name, addresses[name].toLowerCase()]));
  const database = await indexed((await serveRecording('polygon')).url, { contracts }, 'polygon');
  expect(await statuses(database)).toEqual(new Set(['PASSED']));
});

it('adds under 5% to the calls of a catch-up, on a chain with no Multicall3', async () => {
  const endpoint = await serve(new Scenario({ days: 1, epochsPerDay: 1200 }).chain);
  const calls = () => Object.values(endpoint.stats.calls).reduce((sum, count) => sum + count);
  const database = await indexed(endpoint.url, { network: { ...powerloom, checks: [] } });
  const unchecked = calls();
  await indexChain(database, endpoint.url);
  expect(await statuses(database)).toEqual(new Set(['PASSED']));
  expect(calls() / unchecked, `${calls()} for ${unchecked}`).toBeLessThan(1.05);
});

it('refuses a market of another ProtocolState at start', async () => {
  const chain = twoNodes();
  const call = chain.call.bind(chain);
  const ours = `0x${ADDRESSES.protocolState.slice(2).padStart(64, '0')}`;
  chain.call = (...args) => call(...args)?.replace(ours, `0x${'e'.repeat(40).padStart(64, '0')}`);
  await expect(indexed(chain)).rejects.toThrow(/belongs to the ProtocolState at 0xe{40}/);
});

describe('a check of your own', () => {
  const Other = { ...ValidatorState, views: { absent: '() view returns (uint256)' } } as const;
  const withChecks = (...checks) => ({ network: { ...powerloom, checks } });

  it('is not checked if the contract lacks its view, and allows its tolerance', async () => {
    const database = await indexed(
      twoNodes(),
      withChecks(
        check('attempted', async ({ views }, { compare }) =>
          compare('It', 1n, await views.attempt(Other, 'absent')),
        ),
        check('near', (_, { compare }) => compare('It', 10n, 12n, { tolerance: 2n })),
        check('read', async ({ views }) => void (await views.read(Other, 'absent'))),
        check('too far', (_, { compare }) => compare('It', 10n, 13n, { tolerance: 2n })),
      ),
    );
    expect(await checksOf(database)).toMatchObject([
      { status: 'NOT_CHECKED', reason: 'It: the contract does not have that view' },
      { status: 'PASSED' },
      { status: 'NOT_CHECKED' },
      { status: 'FAILED', failures: [{ message: 'It is 10 in the database, but the contract reports 13' }] },
    ]);
  });

  it('is named if it throws', async () => {
    const broken = check('broken', () => void JSON.parse('{'));
    await expect(indexed(twoNodes(), withChecks(broken))).rejects.toThrow(
      /The check "broken" failed at .*checks\.test\.ts/,
    );
  });

  it('moves a run that ends up to the head, if the state that it needs is pruned by then', async () => {
    const chain = twoNodes();
    const [database, endpoint] = [await scratchDatabase(), await serve(chain, { stateDepth: 5 })];
    const price = check('price', async ({ views, block }, { compare }) => {
      if (block.number === 1) chain.skip(20);
      compare('The price', chain.options.nodePrice, await views.attempt(ValidatorState, 'nodePrice'));
    });
    await indexChain(database, endpoint.url, withChecks(price));
    expect(await checksOf(database)).toMatchObject([{ status: 'PASSED', blockNumber: 21 }]);
  });
});
