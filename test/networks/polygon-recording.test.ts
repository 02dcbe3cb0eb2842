// A recording of the real contracts, against the truth that was taken from their views.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ownApi } from '../api/world.js';
import type { Json } from '../support/api.js';
import { scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import { indexChain } from '../support/indexing.js';
import { recordingOf, serveRecording, truthOf } from '../support/recording.js';
import { scratchDatabase } from '../support/tables.js';

const truth: Json = truthOf('polygon');
const CONTRACTS = ['rootChain', 'stakeManager', 'stakingInfo', 'stakingNFT', 'eventsHub'];
/** Validator 5 signs last on 2026-11-04, and claims its stake two days later. */
const KEY_UNSEEN_SINCE = '2026-11-05';
const dayOf = (date: string) => Date.parse(date) / 86_400_000;
const secondsOf = ({ time }: Json) => String(Date.parse(time) / 1000);
const ids = (rows: Json[]) => rows.map(({ node }) => Number(node.id));

async function index(flags: string[], options: { pruned?: boolean } = {}) {
  const [database, { url }] = [await scratchDatabase('polygon'), await serveRecording('polygon', options)];
  const env = {
    ...database.env,
    LOOMDEX_RPC_URL: url,
    LOOMDEX_CONTRACTS: CONTRACTS.map((name) => `${name}=${truth.addresses[name]}`).join(),
  };
  const run = (...args: string[]) => runCommand(args, { env });
  const { code, stderr } = await run('index', '--once', '--network', 'polygon', ...flags);
  expect(code, stderr).toBe(0);
  return { api: await ownApi(database), run };
}

/** The contract rounds less often than once a checkpoint. */
function expectNear(indexed: string, expected: bigint, checkpoints: number) {
  const gap = BigInt(indexed) - expected;
  expect(gap < 0n ? -gap : gap).toBeLessThanOrEqual(3n * BigInt(checkpoints));
}

describe.each([
  { since: 'all', firstDay: '2026-11-02', pruned: false },
  { since: '2026-11-04', firstDay: '2026-11-04', pruned: true },
  { since: '2026-11-05', firstDay: '2026-11-05', pruned: true },
  { since: '1d', firstDay: '2026-11-06', pruned: true },
])('since $since', ({ since, firstDay, pruned }) => {
  it('gives the truth of those days, and verifies', async () => {
    const { api, run } = await index(['--since', since], { pruned });
    const { epochs, days, nodes, unbondings, payouts } = await api.query(`{
      epochs { number headerBlockId root reward sourceBegin proposer { id } day { date } dueCount missedCount
        duties { node { id } } missed: duties(where: { status: MISSED }) { node { id } }
        submissions(orderBy: node) { node { id } } }
      days { number date nodeDays { node { id } due missed submitted }
        rewards { shares { node { id } amount operatorAmount } } }
      nodes { id owner validatorAddress stake delegatedStake commissionBps status }
      unbondings { node { id } holder amount startedAt endsAtEpoch endsAt isEstimate status }
      payouts(where: { kind: REWARD_CLAIM }) { node { id } recipient amount blockNumber }
    }`);

    expect(
      epochs.map((epoch: Json) => ({
        ...epoch,
        duties: ids(epoch.duties),
        missed: ids(epoch.missed),
        submissions: ids(epoch.submissions),
      })),
    ).toEqual(
      truth.checkpoints
        .filter(({ day }: Json) => day >= firstDay)
        .map((checkpoint: Json) => ({
          number: String(checkpoint.epoch),
          headerBlockId: String(checkpoint.headerBlockId),
          root: checkpoint.root,
          reward: checkpoint.reward,
          sourceBegin: String(checkpoint.start),
          proposer: { id: String(checkpoint.proposerId) },
          day: { date: checkpoint.day },
          dueCount: checkpoint.due.length,
          missedCount: checkpoint.missed.length,
          duties: checkpoint.due,
          missed: checkpoint.missed,
          submissions: checkpoint.counted,
        })),
    );

    const closed = truth.days.filter(({ day }: Json) => day >= firstDay);
    expect(days.map(({ number }: Json) => number)).toEqual(
      [...closed.map(({ day }: Json) => day), '2026-11-07'].map(dayOf),
    );
    closed.forEach(({ validators, checkpoints }: Json, place: number) => {
      for (const [id, { due, counted, earned, earnedForDelegators }] of Object.entries<Json>(validators)) {
        const isOwn = ({ node }: Json) => node.id === id;
        const figures = days[place].nodeDays.find(isOwn) ?? { due: 0, missed: 0, submitted: 0 };
        expect(figures).toMatchObject({ due, missed: due - counted, submitted: counted });
        const share = days[place].rewards.shares.find(isOwn) ?? { amount: '0', operatorAmount: '0' };
        expectNear(share.operatorAmount, BigInt(earned), checkpoints);
        expectNear(share.amount, BigInt(earned) + BigInt(earnedForDelegators), checkpoints);
      }
    });

    expect(nodes).toEqual(
      truth.validators.map((validator: Json) => ({
        id: String(validator.id),
        owner: validator.owners.findLast(({ address }: Json) => address !== null && BigInt(address) > 0n)
          .address,
        // The key of one that has claimed its stake is learnt only from its signatures.
        validatorAddress:
          validator.status === 3 && firstDay >= KEY_UNSEEN_SINCE ? null : validator.signers.at(-1).address,
        stake: validator.selfStake,
        delegatedStake: validator.delegated,
        commissionBps: validator.commission * 100,
        status: validator.inSet ? 'ACTIVE' : validator.status === 3 ? 'WITHDRAWN' : 'UNBONDED',
      })),
    );

    const isKnown = ({ started }: Json) => dayOf(started.time.slice(0, 10)) >= dayOf(firstDay) - 2;
    expect(unbondings).toEqual(
      truth.unbonds.filter(isKnown).map((unbond: Json) => ({
        node: { id: String(unbond.validator) },
        holder: unbond.account,
        amount: unbond.amount,
        startedAt: secondsOf(unbond.started),
        endsAtEpoch: String(
          unbond.claimableFrom
            ? unbond.claimableFrom.afterCheckpoint + 1
            : unbond.fromEpoch + truth.withdrawalDelay,
        ),
        endsAt: unbond.claimableFrom
          ? secondsOf(unbond.claimableFrom)
          : expect.toSatisfy((time) => time > secondsOf(truth.checkpoints.at(-1))),
        isEstimate: !unbond.claimableFrom,
        status: unbond.claimed ? 'CLAIMED' : unbond.claimableFrom ? 'CLAIMABLE' : 'UNBONDING',
      })),
    );

    const claims = truth.validators.flatMap(({ id, claims }: Json) =>
      claims
        .filter((claim: Json) => isKnown({ started: claim }))
        .map(({ to, amount, block }: Json) => ({
          node: { id: String(id) },
          recipient: to,
          amount,
          blockNumber: block,
        })),
    );
    expect(payouts).toEqual(claims.sort((a: Json, b: Json) => a.blockNumber - b.blockNumber));
    expect(await run('verify')).toMatchObject({ code: 0, stdout: expect.stringContaining('no differences') });
  });
});

it('writes the rewards and the rows of a window, and pays nothing', async () => {
  const { api, run } = await index([]);
  const out = scratchFolder();
  const read = (name: string) => readFileSync(join(out, name), 'utf8');
  const window = ['--day-start', '2026-11-03', '--day-end', '2026-11-03', '--out', out];
  expect(await run('rewards', ...window)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('earned (POL)'),
  });
  expect(await run('export', ...window)).toMatchObject({ code: 0 });

  const day = truth.days[1];
  const { rewards, day_start } = JSON.parse(read('rewards.json'));
  expect([day_start, rewards.length]).toEqual([dayOf(day.day), 8]);
  for (const { node, operator_amount_wei } of rewards)
    expectNear(operator_amount_wei, BigInt(day.validators[node].earned), day.checkpoints);
  expect(read('rewards_by_day.csv').split('\n')[1]).toMatch(
    /^20760,2026-11-03,1,18719\.39987\d+,1871939987\d{13},/,
  );
  expect(JSON.parse(read('epochs.json')).map(({ number }: Json) => Number(number))).toEqual(
    Array.from({ length: day.checkpoints }, (_, place) => day.first + place),
  );
  const missed = Object.values<Json>(day.validators).reduce(
    (sum, { due, counted }) => sum + due - counted,
    0,
  );
  expect(read('duties.csv').match(/,MISSED,/g)).toHaveLength(missed);

  const { node } = await api.query(
    `{ node(id: 3) { performance { due done missed } last: performance(lastEpochs: 20) { missed rate } } }`,
  );
  expect(node).toEqual({ performance: { due: 60, done: 55, missed: 5 }, last: { missed: 1, rate: 95 } });
});

it('refuses the rewards of days before its start, and another network', async () => {
  const { api, run } = await index(['--since', '2026-11-05']);
  const { errors } = await api.request(`{ rewards(fromDay: ${dayOf('2026-11-04')}) { distributed } }`);
  expect(errors?.[0].message).toContain('not known, since the index starts later');
  expect(await run('index', '--once', '--since', '1d')).toMatchObject({ code: 0 });
  expect((await run('status', '--network', 'powerloom')).stderr).toContain(
    'holds the network polygon, but you asked for powerloom',
  );
});

it('blames no one for a checkpoint whose signers cannot be found, and leaves the rewards of its day unknown', async () => {
  const { tx, number, day, due } = truth.checkpoints[19];
  const recording = structuredClone(recordingOf('polygon'));
  const sent = recording.blocks.flatMap(({ transactions }) => transactions).find(({ hash }) => hash === tx);
  Object.assign(sent!, { input: '0x' });
  const [database, { url }] = [await scratchDatabase('polygon'), await serveRecording(recording)];
  await indexChain(database, url, {
    contracts: Object.fromEntries(CONTRACTS.map((name) => [name, truth.addresses[name]])),
  });
  const { epoch, days, rewards } = await (
    await ownApi(database)
  ).query(`{
    epoch(id: ${number}) { dueCount missedCount duties { status } submissions { id } }
    days(where: { isClosed: true }) { date rewards { distributed } }
    rewards { distributed }
  }`);
  expect(epoch).toEqual({
    dueCount: due.length,
    missedCount: null,
    duties: due.map(() => ({ status: 'UNKNOWN' })),
    submissions: [],
  });
  expect(
    days.filter(({ rewards }: Json) => rewards.distributed === null).map(({ date }: Json) => date),
  ).toEqual([day]);
  expect(rewards.distributed).toBeNull();
});
