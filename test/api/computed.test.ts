import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { importRoster } from '../../src/reports/roster/import.js';
import { sql } from '../../src/postgres/sql.js';
import { indexedStory, OWNER, OWNER_2, storyChain, TREASURY } from '../reports/story.js';
import { serveApi, type TestApi } from '../support/api.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { indexChain } from '../support/indexing.js';
import { watchStatements } from './statements.js';

let database: TestDatabase;
let api: TestApi;

beforeAll(async () => {
  database = await indexedStory({ toBlock: 4 });
  const roster = `node_id,name,payout_address,commission_bps,from_day\n1,,,1000,2\n1,,,5000,4\n1,,,0,8\n2,Two,${TREASURY},,`;
  await importRoster(database, Buffer.from(roster));
  const chain = storyChain();
  chain.mine([{ kind: 'burn', node: 4, owner: OWNER_2 }]);
  chain.mine([{ kind: 'claim', node: 4, owner: OWNER_2, amount: 1n }], { seconds: 600 });
  await indexChain(database, chain);
  // Node 1 was paid for day 1 in block 7. Its other payments have not gone through.
  await database.write((session) =>
    session.run(sql`
      INSERT INTO payout_ledger (id, chain_id, node_id, from_day, to_day, recipient, amount, sender, nonce,
        signed_after_block, signed_after_hash, status, failure, transaction_hash, block_number, timestamp,
        is_final, is_repeat, is_logged, token, decimals, received)
      SELECT day, chain_id, 1, day, day, '', 1, '', day, 0, '', status, failure, int4send(day), block, block, false, false, false,
        token, decimals, received
      FROM deployment, (VALUES (1, 'CONFIRMED', NULL, 7, NULL, 18, NULL), (2, 'PENDING', NULL, NULL, NULL, 18, NULL),
        (4, 'FAILED', 'SHORT', 13, int4send(171), 6, 0)) payouts (day, status, failure, block, token, decimals, received)`),
  );
  api = await serveApi(database, { dailyPool: 601n });
});

afterAll(async () => {
  await api.close();
  await database.drop();
});

/** The values of an answer, depth first and with no keys, so that a row fits on a line. */
const flat = (value: unknown): unknown[] =>
  typeof value === 'object' && value !== null ? Object.values(value).flatMap(flat) : [value];
const rowsOf = (list: unknown[]) => list.map((row) => flat(row).map(String).join(' '));

test('a payout says which token its amount is in, and what arrived of a short one', async () => {
  const { payouts } = await api.query('{ payouts { kind status token decimals received } }');
  expect(rowsOf(payouts)).toEqual([
    'STAKE_RETURN CONFIRMED null 18 null',
    'VALIDATOR_REWARD CONFIRMED null 18 null',
    'VALIDATOR_REWARD PENDING null 18 null',
    'VALIDATOR_REWARD FAILED 0x000000ab 6 0',
  ]);
});

describe('rewards', () => {
  const NODES = 'nodes { node { id } daysActive amount commission outstanding }';

  test("default to every closed day and the server's pool", async () => {
    const { rewards } = await api.query(`{ rewards { pool distributed undistributed ${NODES}
      days { day { number } undistributed shares { node { id } amount } } } }`);
    expect(rewards).toMatchObject({ pool: '2404', distributed: '1801', undistributed: '603' });
    expect(rowsOf(rewards.nodes)).toEqual(['1 3 1101 320 801', '2 2 500 0 500', '3 1 200 0 200']);
    expect(rowsOf(rewards.days)).toEqual(['1 1 1 300 2 300', '2 1 1 200 2 200 3 200', '3 601', '4 0 1 601']);
  });

  test('at a past block know only the days closed, the payouts mined and the nodes minted by then', async () => {
    const { early, later } = await api.query(`{
      early: rewards(block: { number: 6 }, toDay: 99) { ${NODES} days { day { submitted } } }
      later: rewards(block: { number: 7 }, policy: { excludedNodes: ["99"] }) { ${NODES} } }`);
    expect(rowsOf(early.nodes)).toEqual(['1 1 300 0 300', '2 1 300 0 300']);
    expect(rowsOf(early.days)).toEqual(['4']);
    expect(rowsOf(later.nodes)[0]).toBe('1 1 300 0 0');
  });

  test('are the same by window, by day and by node, under any policy', async () => {
    const policy = {
      dailyPool: '130',
      split: 'PROPORTIONAL',
      submittedWeight: 2,
      completedWeight: 5,
      dailyCap: '100',
      excludedNodes: ['3'],
    };
    const data = await api.query(
      `query ($policy: RewardPolicy) {
        rewards(toDay: 2, policy: $policy) { nodes { amount } }
        days { rewards(policy: $policy) { shares { amount } } }
        nodes {
          rewards(toDay: 2, policy: $policy) { node { id } daysActive amount }
          picky: rewards(policy: { minSubmitted: 2, split: null }) { amount }
        }
      }`,
      { policy },
    );
    expect(rowsOf(data.rewards.nodes)).toEqual(['192', '57']);
    expect(rowsOf(data.days)).toEqual(['100 20', '92 37', '', '100', 'null']);
    expect(rowsOf(data.nodes)).toEqual(['1 2 192 601', '2 2 57 0', '3 1 0 0', '4 0 0 0']);
  });

  test.each([
    ['rewards(policy: { dailyPool: -1 }) { pool }', /dailyPool is negative/],
    ['day(id: 5) { rewards(policy: { submittedWeight: 0 }) { pool } }', /weights are all zero/],
    ['rewards(policy: { excludedNodes: ["two"] }) { pool }', /excludedNodes holds "two"/],
    ['nodes { rewards(fromDay: 3, toDay: 2) { amount } }', /runs backward/],
    ['participation(fromDay: 3, toDay: 2) { missedRate }', /runs backward/],
  ])('%s is refused', async (field, message) => {
    expect((await api.request(`{ ${field} }`)).errors).toMatchObject([
      { message: expect.stringMatching(message), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });
});

test("participation has the files' figures, and their edge", async () => {
  const FIELDS =
    'fromDay toDay epochsAssigned epochsSubmitted epochsMissed missedRate latency { mean median p95 p99 min max }';
  const data = await api.query(`{
    all: participation { ${FIELDS} }
    past: participation(block: { number: 8 }) { ${FIELDS} }
    open: participation(fromDay: 5) { ${FIELDS} } }`);
  expect(rowsOf(Object.values(data))).toEqual([
    '1 4 6 5 1 16.6667 16.67 15 27.5 29.5 10 30',
    '1 1 3 2 1 33.3333 16.67 20 20 20 10 20',
    'null null 0 0 0 0 null',
  ]);
});

test("a day's figures follow its epochs into the next day, as far as the block knows", async () => {
  const FIELDS = 'completionRate missedEpochCount latency { mean max } rewards { pool }';
  const data = await api.query(`{ days { ${FIELDS} } third: days(block: { number: 3 }) { ${FIELDS} }
    seventh: days(block: { number: 7 }) { ${FIELDS} } }`);
  expect(rowsOf(data.days)).toEqual([
    '25 0 20 30 601',
    '100 1 10 10 601',
    'null 0 null 601',
    '100 0 10 10 601',
    '0 0 10 10 null',
  ]);
  expect(rowsOf(data.third)).toEqual(['100 0 10 10 null']);
  expect(rowsOf(data.seventh)).toEqual(['25 0 20 30 601', '100 0 10 10 null']);
});

test('reliability is null where it has no value', async () => {
  const FIELDS = 'activeDays totalDays uptime submitted completed completionRate consistencyScore';
  const data = await api.query(`{ nodes { reliability { ${FIELDS} } }
    past: nodes(block: { number: 8 }) { reliability(fromDay: 1) { ${FIELDS} } } }`);
  expect(rowsOf(data.nodes)).toEqual([
    '3 3 100 4 3 75 0',
    '2 3 66.67 2 0 0 100',
    '1 3 33.33 0 1 null null',
    'null',
  ]);
  expect(rowsOf(data.past)).toEqual(['1 1 100 3 1 33.3333 null', '1 1 100 1 0 0 null', 'null', 'null']);
});

test("the roster shows on a node, with the commission of the block's day", async () => {
  const FIELDS = 'name payoutAddress commissionBps nextCommissionBps';
  const data = await api.query(`{ one: node(id: 1) { ${FIELDS} } two: node(id: 2) { ${FIELDS} }
    past: node(id: 1, block: { number: 4 }) { ${FIELDS} } }`);
  expect(rowsOf(Object.values(data))).toEqual([
    `null ${OWNER.toLowerCase()} 5000 0`,
    `Two ${TREASURY.toLowerCase()} 0 null`,
    `null ${OWNER.toLowerCase()} 0 1000`,
  ]);
});

test('a stake stops being active at the burn, and is gone at the claim', async () => {
  const at = (number: number) =>
    `b${number}: node(id: 4, block: { number: ${number} }) { activeStake totalStake }`;
  const stake = 10n ** 23n;
  const data = await api.query(`{ ${[13, 14, 15].map(at).join(' ')} }`);
  expect(rowsOf(Object.values(data))).toEqual([`${stake} ${stake}`, `0 ${stake}`, '0 0']);
});

test('more rows take no more statements', async () => {
  const sent = watchStatements();
  async function count(first: number) {
    sent();
    await api.query(`{
      days(first: ${first}) { completionRate missedEpochCount latency { mean } rewards { day { submitted } shares { node { owner } } } }
      nodes(first: ${first}) { name commissionBps reliability { uptime } rewards { commission outstanding } } }`);
    return sent().filter((text) => /tallies|day_summaries|roster_|payout_ledger/.test(text)).length;
  }
  const few = await count(1);
  expect(few).toBeGreaterThan(0);
  expect(await count(100)).toBe(few);
});

test('an empty index has no rewards and no epochs', async () => {
  const empty = await createDatabase();
  const own = await serveApi(empty);
  onTestFinished(() => own.close().then(() => empty.drop()));
  expect(await own.query('{ rewards { pool nodes { amount } } participation { epochsAssigned } }')).toEqual({
    rewards: { pool: '0', nodes: [] },
    participation: { epochsAssigned: 0 },
  });
});
