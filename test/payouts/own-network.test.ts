// A user's network: its nodes are addresses, its days are UTC days, and it pays by policy in a token of six decimals.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { takeNetwork } from '../../src/store/network.js';
import { importRoster } from '../../src/reports/roster/import.js';
import { dateOf } from '../../src/rules/calendar.js';
import { defineNetwork, defineSchema } from '../../src/sdk/index.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { serveApi } from '../support/api.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { indexChain } from '../support/indexing.js';
import { compile } from '../support/solidity.js';
import { deploy, useToken } from './contracts.js';
import { createWorld, OWNERS } from './world.js';

const SOURCE = `
pragma solidity ^0.8.0;
contract Rounds {
  event Joined(address node);
  event Left(address node);
  event Round(uint256 number, address[] worked);
  function join(address node) external { emit Joined(node); }
  function leave(address node) external { emit Left(node); }
  function round(uint256 number, address[] calldata worked) external { emit Round(number, worked); }
}`;
const Rounds = {
  name: 'rounds',
  events: { Joined: 'address node', Left: 'address node', Round: 'uint256 number, address[] worked' },
  views: {},
} as const;
const { schema, handler } = defineSchema({ nodeIds: 'address' });
const handlers = [
  handler(Rounds, 'Joined', ({ args }, { nodes }) => void nodes.add(args.node)),
  handler(
    Rounds,
    'Left',
    ({ args, timestamp }, { nodes }) => void nodes.update(args.node, { burnedAt: timestamp }),
  ),
  handler(Rounds, 'Round', ({ args }, { epochs, nodes }) => {
    const epoch = epochs.open(args.number);
    epoch.assign(nodes.all().map(({ id }) => id));
    for (const node of args.worked) epoch.submit(node);
    epoch.close();
  }),
];

const DAY = 20_500;
const [A, B, C] = OWNERS.map((owner) => owner.toLowerCase());

test('is paid by duties and lock-ups, to the unit, with addresses and dates in every flag and file', async () => {
  const world = await createWorld(['--timestamp', String(DAY * 86_400)]);
  const token = await useToken(world);
  delete world.env.PAYOUT_TOKEN;
  const rounds = await deploy(world, compile(SOURCE).Rounds);
  const network = defineNetwork({
    ...{ name: 'rounds', schema, handlers, days: 'utc', rewards: 'policy', since: 'all' },
    token: { symbol: 'USD', decimals: 6, address: token.address },
    contracts: [{ abi: Rounds, address: rounds.address }],
  });
  for (const node of [A, B, C]) await rounds.send('join', [node]);
  for (const [number, worked] of [[A, B, C], [A, B], [A, B], [A]].entries())
    await rounds.send('round', [number + 1, worked]);
  await world.rpc('evm_mine', (DAY + 1) * 86_400);
  const database = await takeNetwork(world.database, describeNetwork(network));
  await indexChain(database, world.anvil.url, { network });
  const [date, shutdown] = [dateOf(DAY * 86_400), dateOf((DAY + 91) * 86_400)];
  await importRoster(
    database,
    Buffer.from(`node_id,lock_up_days,earliest_shutdown\n${OWNERS[1]},90,${shutdown}`),
  );

  // C did a quarter of its duties. A's four weigh as much as B's three with a third more.
  const policy = { dailyPool: '0.000700', split: 'duties', minDutyRate: '75%', lockUpBonus: '90:3334' };
  const flags = `--day-start ${date} --day-end ${date} --daily-pool 0.0007 --split duties --min-duty-rate 75% --lock-up-bonus 90:3334`;
  const rewards = (more: string[]) => runCli(['rewards', ...flags.split(' '), ...more], { env: world.env });
  expect(await rewards(['--out', world.folder])).toMatchObject({ code: 0 });
  expect(readFileSync(join(world.folder, 'validator_rewards.csv'), 'utf8')).toContain(
    `\n${A},${OWNERS[0]},1,0.000349\n`,
  );
  expect((await rewards(['--out', scratchFolder(), '--excluded-nodes', OWNERS[0]])).stdout).toMatch(
    /To pay +0.0007\n/,
  );

  await world.pay({ days: date, skipNodes: OWNERS[0] });
  const owed = await world.run('owed', { ...policy, json: true });
  expect(JSON.parse(owed.output.slice(0, owed.output.indexOf(']') + 1))).toMatchObject([
    { nodeId: A, amount: '349', decimals: 6 },
  ]);
  await world.restore({ tables: [], log: world.logText() });
  await world.run('import', {}, [world.receiptsFile]);
  await world.pay({ days: undefined });
  expect([await token.balances(), await world.balances()]).toEqual([
    [349n, 350n, 0n],
    [0n, 0n, 0n],
  ]);

  const api = await serveApi(database);
  onTestFinished(api.close);
  const query = `{ node(id: "${B}") { lockUpDays lockUpEndsAt earliestShutdownDate mintedAt
    rewards(policy: { dailyPool: 700, split: DUTIES, minDutyRate: 75, lockUpBonuses: [{ days: 90, bps: 3334 }] }) { amount outstanding } } }`;
  const { node } = await api.query(query);
  expect(node).toMatchObject({
    ...{
      lockUpDays: 90,
      lockUpEndsAt: String(Number(node.mintedAt) + 90 * 86_400),
      earliestShutdownDate: shutdown,
    },
    rewards: { amount: '350', outstanding: '0' },
  });
  await rounds.send('leave', [B]);
  await indexChain(database, world.anvil.url, { network });
  await expect
    .poll(async () => (await api.query(query)).node.rewards.amount, { timeout: 30_000 })
    .toBe('300');
});

test('nothing is paid where the chain pays by itself, or to nodes of the wrong kind', async () => {
  const world = await createWorld();
  world.writeRewards([{ id: A, owner: A, totalRewards: 1 }]);
  expect((await world.send()).error).toMatch(
    /nodes of powerloom go by number: check the file, and --network/,
  );
  delete world.env.DISBURSER_PRIVATE_KEY;
  const network = 'polygon';
  for (const dryRun of [true, false])
    expect((await world.send({ network, dryRun })).error).toContain('pays rewards by itself');
  expect((await world.run('export', { network, format: 'csv' })).error).toContain('pays rewards by itself');
  expect((await world.send()).error).toContain('pays rewards by itself');
});
