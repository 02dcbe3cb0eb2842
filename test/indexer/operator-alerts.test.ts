// The alerts about one operator's node, on a made-up network that has no code for any of them.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Alert } from '../../src/model/alert.js';
import { blockOf } from '../../src/rules/position.js';
import { type Contract, defineNetwork, defineSchema } from '../../src/sdk/index.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { ContractChain } from '../../src/simulator/contract-chain.js';
import { takeNetwork } from '../../src/store/network.js';
import { readStored } from '../../src/store/sources/rows.js';
import { headView } from '../../src/store/view.js';
import { ownApi } from '../api/world.js';
import type { Json } from '../support/api.js';
import { indexChain, type IndexOptions } from '../support/indexing.js';
import { scratchDatabase, tablesOf } from '../support/tables.js';

const Guild = {
  name: 'guild',
  events: {
    Joined: 'uint256 id',
    Changed: 'uint256 id, uint256 bps, address key, address owner, bool isActive',
    ShiftStarted: 'uint256 shift',
    Worked: 'uint256 id',
    Upgraded: 'address indexed implementation',
  },
  views: {},
} as const satisfies Contract;

const address = (n: number) => `0x${n.toString(16).padStart(40, '0')}`;
const [GUILD, KEY, OWNER, OTHER] = [address(0xc0), address(0xa1), address(0xa2), address(0xa3)];
const SHIFT_SECONDS = 400;
const { schema, handler } = defineSchema({ nodeIds: 'number' });

const network = defineNetwork({
  name: 'guild',
  token: { symbol: 'G', decimals: 18 },
  words: { node: 'keeper', epoch: 'shift' },
  schema,
  contracts: [{ abi: Guild, address: GUILD }],
  days: 'utc',
  rewards: 'none',
  since: 'all',
  epochs: { seconds: SHIFT_SECONDS },
  benchmark: { epochs: 4, factorBps: 7500 },
  alerts: { upgrades: [{ contract: Guild, event: 'Upgraded' }] },
  handlers: [
    handler(Guild, 'Joined', ({ args }, { nodes }) => {
      nodes.add(args.id, { commissionBps: 500, validatorAddress: KEY, owner: OWNER });
    }),
    handler(Guild, 'Changed', ({ args: { id, bps, key, owner, isActive } }, { nodes }) => {
      const status = isActive ? 'ACTIVE' : 'INACTIVE';
      nodes.update(id, { commissionBps: Number(bps), validatorAddress: key, owner, status });
    }),
    handler(Guild, 'ShiftStarted', ({ args }, { epoch, epochs, nodes }) => {
      epoch.close();
      epochs.open(args.shift).assign(nodes.all().map(({ id }) => id));
    }),
    handler(Guild, 'Worked', ({ args }, { epoch }) => epoch.submit(args.id)),
  ],
});

/** Keepers 1 to 3 have joined. A block takes 100 seconds, and so a shift four blocks. */
function script() {
  const chain = new ContractChain({ blockSeconds: 100, finalityDepth: 100_000 });
  const emit = chain.deploy(Guild, GUILD);
  function mine(...events: Parameters<typeof emit>[]) {
    chain.begin({ sender: OWNER, to: GUILD });
    for (const event of events) emit(...event);
    chain.seal();
    return chain.tip;
  }
  mine(['Upgraded', address(0xd0)], ['Joined', 1], ['Joined', 2], ['Joined', 3]);
  /** Gives its first block. Those who work do so in the next. */
  function shift(number: number, ...workers: number[]) {
    const block = mine(['ShiftStarted', number]);
    mine(...workers.map((id): Parameters<typeof emit> => ['Worked', id]));
    chain.skip(2);
    return block;
  }
  return { chain, mine, shift };
}

async function newIndex(chain: ContractChain) {
  const database = await takeNetwork(await scratchDatabase(), describeNetwork(network));
  const index = (more: IndexOptions = {}) => indexChain(database, chain, { network, ...more });
  async function alerts() {
    const rows = await database.read(async (session) => readStored(session, Alert, await headView(session)));
    return rows.map(({ id, kind, message }) => [blockOf(id), kind, message] as const);
  }
  return { database, index, alerts };
}

/** Every kind is raised in it. Keeper 3 has never worked when it is first reported. */
function tellStory({ mine, shift }: ReturnType<typeof script>) {
  const workers = [[1, 2], [1, 2], [1], [1, 2], [1, 2, 3], [1, 2, 3], [1, 2, 3]];
  const starts = [0, ...workers.map((ids, place) => shift(place + 1, ...ids))];
  const changed = mine(['Changed', 1, 750, OTHER, OTHER, true], ['Upgraded', address(0xd1)]);
  const left = mine(['Changed', 1, 750, OTHER, OTHER, false]);
  // What a block takes back is no change.
  mine(['Changed', 2, 0, OTHER, OTHER, false], ['Changed', 2, 500, KEY, OWNER, true]);
  return { starts, changed, left };
}

it('raises each alert once, in its block and in the words of the network', async () => {
  const told = script();
  const { starts, changed, left } = tellStory(told);
  const { index, alerts } = await newIndex(told.chain);
  await index();
  const near = (shift: number, node: number) => [
    starts[shift]! + 3,
    'DUTY_DEADLINE_NEAR',
    expect.stringMatching(
      `^Keeper ${node} has not yet done its duty in shift ${shift}, which should end at about 20`,
    ),
  ];
  const figures = (rate: number, bar: number) =>
    `it did ${rate}% of its duties in the last 4 shifts, and the bar is ${bar}%.`;
  expect(await alerts()).toEqual([
    ...[near(1, 3), near(2, 3), near(3, 2), near(3, 3)],
    [
      starts[4],
      'DUTIES_MISSED',
      'Keeper 3 missed 3 shifts in a row, up to shift 3; 1 of the 2 others missed that one too.',
    ],
    near(4, 3),
    [starts[5], 'BELOW_BENCHMARK', `Keeper 3 is below the benchmark: ${figures(0, 56.25)}`],
    [starts[5]! + 1, 'DUTIES_RESUMED', 'Keeper 3 is back: it did its duty in shift 5.'],
    [starts[7]! + 1, 'BENCHMARK_REGAINED', `Keeper 3 meets the benchmark again: ${figures(75, 75)}`],
    [changed, 'COMMISSION_CHANGED', 'Keeper 1 changed its commission from 5% to 7.5%.'],
    [changed, 'KEY_CHANGED', `Keeper 1 changed its key from ${KEY} to ${OTHER}.`],
    [changed, 'OWNER_CHANGED', `Keeper 1 passed from the owner ${OWNER} to ${OTHER}.`],
    [changed, 'CONTRACT_UPGRADED', `The contract guild was upgraded to the code at ${address(0xd1)}.`],
    [left, 'LEFT_ACTIVE_SET', 'Keeper 1 is leaving the active set.'],
  ]);
});

it('gives the same alerts after a restart or a rollback just before each, and none of a dead branch', async () => {
  const told = script();
  const { chain } = told;
  tellStory(told);
  const whole = await newIndex(chain);
  await whole.index();
  const expected = await whole.alerts();
  const blocks = [...new Set(expected.map(([block]) => block))];

  const { database, index, alerts } = await newIndex(chain);
  for (const block of blocks) {
    // On this branch keeper 3 works, a shift ends and keeper 2 leaves. All of that must be forgotten.
    const branch = script();
    tellStory(branch);
    branch.chain.rewind(block - 1);
    branch.mine(['Worked', 3], ['ShiftStarted', 99], ['Changed', 2, 0, KEY, OWNER, false]);
    await indexChain(database, branch.chain, { network });
    expect(await alerts()).toContainEqual([block, 'LEFT_ACTIVE_SET', 'Keeper 2 is leaving the active set.']);
    await index({ toBlock: block });
    expect(await alerts()).toEqual(expected.filter(([raisedIn]) => raisedIn <= block));
  }
  await index();
  expect(await tablesOf(database)).toEqual(await tablesOf(whole.database));
});

it('holds the API and the alerts to the factor that the index was given', async () => {
  const told = script();
  const { starts } = tellStory(told);
  const { database, index, alerts } = await newIndex(told.chain);
  await index({ benchmarkBps: 3000, toBlock: starts[2] });
  await index();
  expect(await alerts()).toContainEqual([
    starts[5]! + 1,
    'BENCHMARK_REGAINED',
    expect.stringContaining('the bar is 22.5%'),
  ]);

  const api = await ownApi(database);
  const { network: now, nodes } = await api.query(`{ network { benchmark { factor median bar } }
    nodes(block: { number: ${starts[5]} }) { benchmark { missed rate bar isBelow missesLeft } } }`);
  expect(now.benchmark).toEqual({ factor: 30, median: 100, bar: 30 });
  expect(nodes.map(({ benchmark }: Json) => benchmark)).toEqual([
    { missed: 0, rate: 100, bar: 22.5, isBelow: false, missesLeft: 3 },
    { missed: 1, rate: 75, bar: 22.5, isBelow: false, missesLeft: 2 },
    { missed: 4, rate: 0, bar: 22.5, isBelow: true, missesLeft: 0 },
  ]);
});

it('sends subscribers the alerts of their nodes and of the network, and gives each node its series', async () => {
  const told = script();
  const { starts } = tellStory(told);
  const { database, index } = await newIndex(told.chain);
  await index({ toBlock: starts[5] });
  const api = await ownApi(database);
  const series = (...names: string[]) =>
    Promise.all(names.map((name) => api.metric(`loomdex_node_${name}{node="3"}`)));
  const NAMES = [
    'duties_missed_total',
    'duties_done_total',
    'missing_duties',
    'below_benchmark',
    'commission_ratio',
  ];
  expect(await series(...NAMES)).toEqual([4, 0, 1, 1, 0.05]);
  await index();
  expect(await series(...NAMES)).toEqual([4, 3, 0, 0, 0.05]);

  const { received } = api.subscribe(
    'subscription { alertRaised(nodes: [2], afterId: "") { kind node { id } } }',
  );
  expect(await received(2)).toEqual([
    { kind: 'DUTY_DEADLINE_NEAR', node: { id: '2' } },
    { kind: 'CONTRACT_UPGRADED', node: null },
  ]);

  const rules = readFileSync(new URL('../../examples/prometheus-rules.yml', import.meta.url), 'utf8');
  const metrics = await (await fetch(`${api.url}/metrics`)).text();
  for (const name of new Set(rules.match(/loomdex_\w+/g))) expect(metrics).toContain(`# TYPE ${name} `);
});
