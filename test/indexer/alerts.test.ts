import { describe, expect, it, onTestFinished } from 'vitest';
import { Alert } from '../../src/model/alert.js';
import { type Action, COOLDOWN } from '../../src/networks/powerloom/demo/actions.js';
import { type ChainOptions, SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { startDemoChain } from '../../src/networks/powerloom/demo/demo-chain.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import type { Database } from '../../src/postgres/database.js';
import { sql } from '../../src/postgres/sql.js';
import { blockOf } from '../../src/rules/position.js';
import { Random } from '../../src/simulator/random.js';
import { readStored } from '../../src/store/sources/rows.js';
import { headView } from '../../src/store/view.js';
import { createDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';

const address = (n: number) => `0x${n.toString(16).padStart(40, '0')}`;
const owner = address(0xaa);
const [STRANGER, OTHER_STRANGER] = [address(0xb1), address(0xb2)];

const join = (node: number): Action[] => [
  { kind: 'mint', node, owner },
  { kind: 'addSigner', node, signer: address(node) },
];
const submit = (sender: string, epoch = 0): Action => ({ kind: 'submit', epoch, sender });
const burn = (node: number): Action => ({ kind: 'burn', node, owner });
const setCooldown = (value: bigint): Action => ({ kind: 'configure', name: COOLDOWN, value });
/** A log that does nothing but show the time. */
const TICK: Action = { kind: 'claimRewards', user: owner, amount: 1n };

async function newDatabase() {
  const database = await createDatabase();
  onTestFinished(database.drop);
  return database;
}

const alertsIn = (database: Database) =>
  database.read(async (session) => readStored(session, Alert, await headView(session)));

/** A chain with nodes 1 and 2, on which `after` mines a block that many seconds after the last. */
function script(options: Partial<ChainOptions> = {}) {
  const chain = new SimulatedChain({ cooldown: 10_000n, ...options });
  chain.mine([...join(2), ...join(1)]);
  const after = (seconds: number, ...actions: Action[]) => chain.mine(actions, { seconds });
  return { chain, after };
}

/** The alerts as [block, node, message], checked to be the same with a restart after each of the last blocks. */
async function raised(chain: SimulatedChain, kind: Alert['kind']) {
  const [whole, stepped] = [await newDatabase(), await newDatabase()];
  await indexChain(whole, chain);
  for (let toBlock = Math.max(1, chain.tip - 10); toBlock <= chain.tip; toBlock++) {
    await indexChain(stepped, chain, { toBlock });
  }
  const alerts = await alertsIn(whole);
  expect(await alertsIn(stepped)).toEqual(alerts);
  return alerts
    .filter((alert) => alert.kind === kind)
    .map(({ id, nodeId, message }) => [blockOf(id), nodeId, message]);
}

describe('a silent node', () => {
  const silent = (block: number, node: number) => [
    block,
    node,
    `Node ${node} has submitted nothing for 60 minutes.`,
  ];

  it('is reported after an hour, once for each silence, and not if it never submitted', async () => {
    const { chain, after } = script();
    after(1, submit(address(1)));
    after(3599, TICK);
    const first = after(1, TICK);
    after(7200, TICK);
    after(1, { kind: 'complete', epoch: 0, sender: address(1) });
    after(3600, submit(address(1)));
    after(5000);
    const second = after(1, TICK);
    expect(await raised(chain, 'NODE_SILENT')).toEqual([silent(first, 1), silent(second, 1)]);
  });

  it('is not reported once burned, and several come in the order of their ids', async () => {
    const { chain, after } = script();
    after(1, ...join(3), submit(address(3)), submit(address(2)), submit(address(1)));
    after(1, burn(3));
    const block = after(3600, TICK);
    expect(await raised(chain, 'NODE_SILENT')).toEqual([silent(block, 1), silent(block, 2)]);
  });
});

describe('missed epochs', () => {
  const releases = (from: number, to: number) =>
    Array.from({ length: to - from + 1 }, (_, i): Action => ({ kind: 'release', epoch: from + i }));
  const missed = (block: number, epoch: number) => [
    block,
    null,
    `25 epochs in a row got no batch, up to epoch ${epoch}.`,
  ];

  it('are reported when the 25th is ten minutes old, and once however long the run', async () => {
    const { chain, after } = script();
    after(1, ...releases(1, 24));
    after(12, ...releases(25, 25));
    after(599, TICK);
    const first = after(1, ...releases(26, 90));
    after(600, ...releases(91, 91));
    after(600, ...releases(92, 117), submit(address(1), 92));
    const second = after(600, TICK);
    expect(await raised(chain, 'EPOCHS_MISSED')).toEqual([missed(first, 25), missed(second, 117)]);
  });

  it('are no run if one batch comes between them, even at the last moment', async () => {
    const { chain, after } = script();
    after(1, ...releases(1, 49));
    after(599, TICK);
    after(1, submit(address(1), 25));
    after(600, TICK);
    expect(await raised(chain, 'EPOCHS_MISSED')).toEqual([]);
  });
});

it('reports a sender with no node once, and again only after it has submitted for one', async () => {
  const { chain, after } = script();
  const first = after(1, submit(address(1)), submit(STRANGER), submit(STRANGER));
  const other = after(1, { kind: 'startDay', day: 2 }, submit(STRANGER), submit(OTHER_STRANGER));
  after(1, { kind: 'addSigner', node: 1, signer: STRANGER }, submit(STRANGER));
  after(1, { kind: 'removeSigner', node: 1, signer: STRANGER });
  const again = after(1, submit(STRANGER), submit(OTHER_STRANGER));
  expect(await raised(chain, 'UNKNOWN_SIGNER')).toEqual([
    [first, null, expect.stringContaining(STRANGER)],
    [other, null, expect.stringContaining(OTHER_STRANGER)],
    [again, null, expect.stringContaining(STRANGER)],
  ]);
});

it('reports each change of the validator count, and not the first count', async () => {
  const { chain, after } = script();
  const blocks = [4, 4, 5, 5, 3].map((validatorCount, epoch) =>
    after(12, { kind: 'assign', epoch, validatorCount }),
  );
  expect(await raised(chain, 'VALIDATOR_COUNT_CHANGED')).toEqual([
    [blocks[2], null, 'The validator count went from 4 to 5.'],
    [blocks[4], null, 'The validator count went from 5 to 3.'],
  ]);
});

describe('the cooldown', () => {
  it('is reported when it changes, and not when it is set to what it was', async () => {
    const { chain, after } = script();
    after(1, setCooldown(10_000n));
    const rise = after(1, setCooldown(20_000n));
    after(1, setCooldown(0n), setCooldown(20_000n));
    const cut = after(1, setCooldown(0n));
    after(1, TICK);
    expect(await raised(chain, 'COOLDOWN_CHANGED')).toEqual([
      [rise, null, 'The unbonding period went from 10000 to 20000 seconds.'],
      [cut, null, 'The unbonding period went from 20000 to 0 seconds.'],
    ]);
  });

  it('is reported when it is first set', async () => {
    const { chain, after } = script({ cooldown: 0n });
    const block = after(1, setCooldown(500n));
    expect(await raised(chain, 'COOLDOWN_CHANGED')).toEqual([
      [block, null, 'The unbonding period was set to 500 seconds.'],
    ]);
  });

  it("is reported when its change is the registry's first event", async () => {
    const chain = new SimulatedChain({ cooldown: 100n });
    chain.skip(1);
    const block = chain.mine([setCooldown(500n)]);
    expect(await raised(chain, 'COOLDOWN_CHANGED')).toEqual([
      [block, null, 'The unbonding period went from 100 to 500 seconds.'],
    ]);
  });
});

describe('the end of unbonding', () => {
  const ended = (block: number) => [[block, 1, 'Node 1 has finished unbonding.']];

  it('is reported at its time, and once, whatever follows', async () => {
    const { chain, after } = script();
    after(1, burn(1));
    after(9999, TICK);
    const block = after(1, TICK);
    after(1, setCooldown(20_000n));
    after(20_000, { kind: 'claim', node: 1, owner, amount: 1n });
    expect(await raised(chain, 'UNBONDING_ENDED')).toEqual(ended(block));
  });

  it('moves with a rise of the cooldown', async () => {
    const { chain, after } = script();
    after(1, burn(1));
    after(9999, setCooldown(10_100n));
    after(100, TICK);
    const block = after(1, TICK);
    expect(await raised(chain, 'UNBONDING_ENDED')).toEqual(ended(block));
  });

  it.each([0n, 150n])('is not brought on by a brief cut to %s seconds', async (seconds) => {
    const { chain, after } = script();
    after(1, burn(1));
    after(100, setCooldown(seconds));
    after(3599, TICK);
    after(0, setCooldown(10_000n));
    after(6300, TICK);
    const block = after(1, TICK);
    expect(await raised(chain, 'UNBONDING_ENDED')).toEqual(ended(block));
  });

  it('is reported once a cut has stood for an hour', async () => {
    const { chain, after } = script();
    after(1, burn(1));
    after(100, setCooldown(0n));
    after(3599, TICK);
    const block = after(1, TICK);
    expect(await raised(chain, 'UNBONDING_ENDED')).toEqual(ended(block));
  });

  it('is reported at once if the stake is claimed during a cut', async () => {
    const { chain, after } = script();
    after(1, burn(1));
    after(100, setCooldown(0n));
    const block = after(1, { kind: 'claim', node: 1, owner, amount: 1n });
    expect(await raised(chain, 'UNBONDING_ENDED')).toEqual(ended(block));
  });

  it('is never put off by a cut', async () => {
    const { chain, after } = script();
    after(1, burn(1));
    after(9990, setCooldown(0n));
    after(9, TICK);
    const block = after(1, TICK);
    expect(await raised(chain, 'UNBONDING_ENDED')).toEqual(ended(block));
  });
});

describe('on a scenario', () => {
  const newScenario = (seed: number) =>
    new Scenario({ seed, days: 6, epochsPerDay: 130, finalityDepth: 100_000 });
  const EVERY_KIND = new Set([
    ...['NODE_SILENT', 'EPOCHS_MISSED', 'UNKNOWN_SIGNER', 'VALIDATOR_COUNT_CHANGED', 'UNBONDING_ENDED'],
    ...['COOLDOWN_CHANGED', 'KEY_CHANGED', 'LEFT_ACTIVE_SET'],
  ]);
  const kindsOf = (alerts: Alert[]) => new Set(alerts.map(({ kind }) => kind));

  async function cleanRun(chain: SimulatedChain | string) {
    const database = await newDatabase();
    await indexChain(database, chain);
    return alertsIn(database);
  }

  it('restarts at random blocks, and just before alerts, change nothing', async () => {
    const { chain } = newScenario(1);
    const expected = await cleanRun(chain);
    expect(kindsOf(expected)).toEqual(EVERY_KIND);

    const random = new Random(1);
    const stops = [
      ...Array.from({ length: 12 }, () => random.between(1, chain.tip)),
      ...expected.map(({ id }) => Math.max(1, blockOf(id) - 1)),
    ];
    const database = await newDatabase();
    for (const toBlock of stops.sort((a, b) => a - b)) await indexChain(database, chain, { toBlock });
    await indexChain(database, chain);
    expect(await alertsIn(database)).toEqual(expected);
  });

  it('a rollback to just before an alert of each kind leaves what a clean run has', async () => {
    const scenario = newScenario(2);
    const { chain } = scenario;
    const database = await newDatabase();
    await indexChain(database, chain);
    const original = await alertsIn(database);
    const forks = [...new Map(original.map(({ kind, id }) => [kind, blockOf(id) - 1])).values()];

    for (const fork of forks.sort((a, b) => b - a)) {
      chain.rewind(fork);
      scenario.mineTo(fork + 150);
      await indexChain(database, chain);
      expect(await alertsIn(database)).toEqual(await cleanRun(chain));
    }
    expect(await database.read((session) => session.rows(sql`SELECT FROM rewinds`))).toHaveLength(
      EVERY_KIND.size,
    );
  });

  it('the demo raises every kind, each with the day and time of its block', async () => {
    const demo = await startDemoChain();
    onTestFinished(demo.close);
    const database = await newDatabase();
    await indexChain(database, demo.url);
    const alerts = await alertsIn(database);
    expect(kindsOf(alerts)).toEqual(EVERY_KIND);
    expect(alerts.length).toBeLessThan(50);

    const places = await database.read((session) =>
      session.rows(sql`
        SELECT b.timestamp, (SELECT max(id) FROM days WHERE start_block <= b.number) AS "dayId"
        FROM alerts a JOIN blocks b ON b.number = a.id / 1000000 ORDER BY a.id`),
    );
    expect(alerts).toMatchObject(places);
  });
});
