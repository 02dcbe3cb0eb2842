// An operator's figures, alerts and income on the built-in networks, against each story's own truth.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseEther } from 'ethers';
import { expect, it } from 'vitest';
import { StakeManager } from '../../abi/polygon/stake-manager.js';
import { LivepeerStory } from '../../src/networks/livepeer/demo/story.js';
import { ADDRESSES } from '../../src/networks/polygon/demo/deployment.js';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { address, ownApi } from '../api/world.js';
import type { Json } from '../support/api.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { serveRecording, truthOf } from '../support/recording.js';
import { STORIES } from '../support/stories.js';
import { indexed } from '../support/tables.js';

const sum = (amounts: bigint[]) => amounts.reduce((total, amount) => total + amount, 0n);
const totalOf = (rows: Json[], kind: string, column: string) =>
  sum(rows.filter((row) => row.kind === kind).map((row) => parseEther(row[column])));

async function incomeAt(url: string, node: unknown): Promise<Json[]> {
  const response = await fetch(`${url}/income.csv?node=${node}`);
  const text = await response.text();
  expect(response.status, text).toBe(200);
  return parse(text, { columns: true });
}

it("ranks Polygon's validators, reports an upgrade, and keeps delegators' claims out of income", async () => {
  const story = new PolygonStory({ days: 5, epochsPerDay: 5, nodes: 8, blockSeconds: 1200 });
  const { chain } = story;
  chain.begin({ sender: address('01'), to: ADDRESSES.stakeManager });
  chain.deploy(StakeManager, ADDRESSES.stakeManager)('ProxyUpdated', address('02'), address('03'));
  chain.seal();
  const { checkpoints, validators } = story.truth();
  const api = await ownApi(await indexed(chain, { since: 'all' }, 'polygon'));

  const last = checkpoints.slice(-15);
  const rates = validators.flatMap(({ id }) => {
    const due = last.filter((checkpoint) => checkpoint.due.includes(id));
    const done = due.filter(({ counted }) => counted.includes(id));
    return due.length > 0 ? { id: String(id), rate: (100 * done.length) / due.length } : [];
  });
  const ranked = rates.map(({ id, rate }) => ({
    node: { id },
    rate,
    rank: 1 + rates.filter((other) => other.rate > rate).length,
  }));
  const faulty = ranked.filter(({ rate }) => rate < 100).sort((a, b) => a.rate - b.rate);
  expect(faulty).not.toEqual([]);
  const data = await api.query(`{
    faulty: performances(lastEpochs: 15, where: { rate_lt: 100 }, orderBy: rate) { node { id } rate rank }
    one: performances(lastEpochs: 15, where: { node_: { id: ${faulty[0]!.node.id} } }) { node { id } rate rank }
    network { benchmark { epochs countedEpochs factor } }
    alerts(where: { kind: CONTRACT_UPGRADED }) { message }
    days { number startBlock }
    payouts(first: 1000) { kind amount blockNumber transactionHash node { id } } }`);
  expect(data).toMatchObject({
    faulty,
    one: [faulty[0]],
    network: { benchmark: { epochs: 700, countedEpochs: checkpoints.length, factor: 98 } },
    alerts: [{ message: `The contract stakeManager was upgraded to the code at ${address('02')}.` }],
  });

  const closed = data.payouts.filter(
    (payout: Json) => payout.blockNumber < data.days.at(-1).startBlock && payout.amount !== '0',
  );
  const isDelegators = ({ kind }: Json) => kind.startsWith('DELEGATOR_');
  expect(new Set(closed.map(isDelegators))).toEqual(new Set([true, false]));
  for (const { id } of validators) {
    const rows = await incomeAt(api.url, id);
    expect(
      rows
        .filter((row) => row.paid_out)
        .map((row) => [row.transaction_hash, parseEther(row.paid_out), row.token]),
    ).toEqual(
      closed
        .filter((payout: Json) => payout.node.id === String(id) && !isDelegators(payout))
        .map((payout: Json) => [payout.transactionHash, BigInt(payout.amount), 'POL']),
    );
    const { rewards } = await api.query(`{ rewards { nodes { node { id } operatorAmount } } }`);
    const earned = rewards.nodes.find(({ node }: Json) => node.id === String(id))?.operatorAmount ?? 0;
    expect(totalOf(rows, 'REWARD', 'earned')).toBe(BigInt(earned));
  }
});

it("warns Livepeer's orchestrators in time, reports each first miss, and counts fees in ETH", async () => {
  const story = new LivepeerStory({ days: 12, nodes: 8, blockSeconds: 800 });
  const { rounds, tickets, orchestrators } = story.truth();
  const api = await ownApi(await indexed(story.chain, { since: 'all' }, 'livepeer'));
  const { alerts } = await api.query('{ alerts(first: 1000) { kind node { id } message timestamp } }');
  const closed = rounds.slice(0, -1);
  const misses = closed.flatMap(({ round, notCalled }) => notCalled.map((node) => ({ round, node })));
  const firstMisses = misses.filter(
    ({ round, node }) =>
      !closed.findLast((other) => other.round < round && node in other.activeSet)?.notCalled.includes(node),
  );
  const named = (kind: string): string[] =>
    alerts
      .filter((alert: Json) => alert.kind === kind)
      .map(({ node, message }: Json) => `${node.id} ${/round (\d+)/.exec(message)![1]}`);
  const names = (list: typeof misses) => list.map(({ round, node }) => `${node} ${round}`);
  expect(firstMisses).not.toEqual([]);
  expect(named('DUTIES_MISSED').sort()).toEqual(names(firstMisses).sort());
  expect(named('DUTY_DEADLINE_NEAR')).toEqual(expect.arrayContaining(names(misses)));
  // The story's rounds begin at whole multiples of their length, however late they are initialised.
  for (const { timestamp } of alerts.filter(({ kind }: Json) => kind === 'DUTY_DEADLINE_NEAR')) {
    const gone = ((Number(timestamp) - story.chain.options.genesisTime) / (6377 * 12)) % 1;
    expect(gone).toBeGreaterThan(0.74);
    expect(gone).toBeLessThan(0.8);
  }

  const rows = (await Promise.all(Object.keys(orchestrators).map((node) => incomeAt(api.url, node)))).flat();
  const tokens = Object.fromEntries(rows.map(({ kind, token }) => [kind, token]));
  expect(tokens).toMatchObject({ REWARD: 'LPT', FEE: 'ETH', FEE_WITHDRAWAL: 'ETH' });
  expect(
    rows.filter(({ kind }) => kind === 'REWARD').every((row) => /^0x\w{64}$/.test(row.transaction_hash)),
  ).toBe(true);
  const openRound = rounds.at(-1)!.round;
  expect(totalOf(rows, 'FEE', 'with_delegators')).toBe(
    sum(tickets.filter(({ round }) => round < openRound).map(({ paid }) => paid)),
  );
});

it("reports the upgrade in Livepeer's recording, and not the contracts' first code", async () => {
  const { controller, bondingManager, roundsManager, ticketBroker } = truthOf('livepeer').addresses;
  const contracts = { controller, bondingManager, roundsManager, ticketBroker };
  const database = await indexed(
    (await serveRecording('livepeer')).url,
    { contracts, since: 'all' },
    'livepeer',
  );
  const { alerts } = await (
    await ownApi(database)
  ).query('{ alerts(where: { kind: CONTRACT_UPGRADED }) { message blockNumber } }');
  expect(alerts).toEqual([
    { blockNumber: 588, message: expect.stringContaining('BondingManagerTarget was upgraded') },
  ]);
});

it.each(STORIES.filter(({ network }) => ['polygon', 'livepeer'].includes(network)))(
  'raises nothing on $network for what a late start finds',
  async ({ network, tell, lateBlock }) => {
    const { chain } = tell();
    const late = await ownApi(await indexed(chain, { fromBlock: lateBlock }, network));
    const whole = await ownApi(await indexed(chain, { since: 'all' }, network));
    const [{ startBlock }] = (await late.query('{ days(first: 1) { startBlock } }')).days;
    const alertsOf = async (api: typeof late, where: string) =>
      (await api.query(`{ alerts(where: { ${where} }) { message } }`)).alerts;
    // The first day's first block may hold news of its own.
    expect(await alertsOf(whole, `blockNumber: ${startBlock}`)).toEqual(
      expect.arrayContaining(await alertsOf(late, `blockNumber_lte: ${startBlock}`)),
    );
  },
);

it("writes Powerloom's income by its policy, as the route does, and answers a query with each day", async () => {
  const database = await indexed(new Scenario({ days: 3, epochsPerDay: 15 }).chain);
  const [api, out] = [await ownApi(database), scratchFolder()];
  const { days } = await api.query(
    '{ days { number startBlock rewards { shares { node { id } amount } } } }',
  );
  const income = () =>
    runCli(['income', '--node', '1', '--from', '1', '--to', '2', '--out', out], { env: database.env });
  const route = (search = 'node=1&from=1&to=2') => fetch(`${api.url}/income.csv?${search}`);

  const { code, stdout, stderr } = await income();
  expect(code, stderr).toBe(0);
  const name = /income-1-\S+\.csv/.exec(stdout)![0];
  const [text, response] = [readFileSync(join(out, name), 'utf8'), await route()];
  expect([await response.text(), response.headers.get('content-disposition')]).toEqual([
    text,
    expect.stringContaining(name),
  ]);
  expect(
    parse<Json>(text, { columns: true }).map((row) => [Number(row.day), parseEther(row.earned), row.token]),
  ).toEqual(
    days
      .slice(0, 2)
      .flatMap(({ number, rewards }: Json) =>
        rewards.shares
          .filter(({ node }: Json) => node.id === '1')
          .map(({ amount }: Json) => [number, BigInt(amount), 'POWER']),
      ),
  );
  expect(text).toContain('REWARD');

  const { received } = api.subscribe(
    'subscription { dailyAnswer(afterDay: 1) { day { number } query { _meta { block { number } } days { number } } } }',
  );
  expect(await received(days.length - 1)).toEqual(
    days.slice(1).map(({ number, startBlock }: Json) => ({
      day: { number },
      query: {
        _meta: { block: { number: startBlock } },
        days: days.slice(0, number).map((day: Json) => ({ number: day.number })),
      },
    })),
  );

  const refusals = {
    'node=999': /no node 999/,
    'node=1&node=2': /Name one node/,
    'node=1&from=May': /must be one date/,
    [`node=1&to=${days.length}`]: /still open/,
  };
  for (const [search, cause] of Object.entries(refusals)) {
    const refusal = await route(search);
    expect([refusal.status, ((await refusal.json()) as Json).errors[0].message]).toEqual([
      400,
      expect.stringMatching(cause),
    ]);
  }
});
