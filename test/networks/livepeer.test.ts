// Recordings of the real contracts, and the demo's story, each against its own truth.
import { readFileSync } from 'node:fs';
import { Interface } from 'ethers';
import { describe, expect, it, onTestFinished } from 'vitest';
import livepeer from '../../mappings/livepeer/network.js';
import { readDeployment } from '../../src/store/deployment.js';
import { ADDRESSES } from '../../src/networks/livepeer/demo/deployment.js';
import { LivepeerStory } from '../../src/networks/livepeer/demo/story.js';
import { ownApi } from '../api/world.js';
import { ask, hex } from '../simulator/client.js';
import type { Json, TestApi } from '../support/api.js';
import { runCommand } from '../support/in-process.js';
import { startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { indexChain } from '../support/indexing.js';
import { recordingOf, serveRecording, truthOf } from '../support/recording.js';
import { indexed, rows, scratchDatabase } from '../support/tables.js';

const PENDING_STAKE = new Interface(['function pendingStake(address, uint256)']);
const pendingStakeCall = (address: string) => PENDING_STAKE.encodeFunctionData('pendingStake', [address, 0]);
const STATUS_OF_FATE: Json = { withdrawn: 'CLAIMED', rebonded: 'CANCELLED', transferred: 'CANCELLED' };
const sum = (amounts: string[]) => String(amounts.reduce((total, amount) => total + BigInt(amount), 0n));
const byNode = (a: Json, b: Json) => a.node.id.localeCompare(b.node.id);

interface Expected {
  truth: Json;
  /** What `pendingStake` gives for an address after a block. */
  pendingStake(address: string, block: number): bigint;
  /** The first block of activity, and the last whose logs are not read. */
  fromBlock: number;
  unreadBlock: number;
}

async function expectRounds(api: TestApi, { truth, pendingStake, fromBlock }: Expected) {
  const { epochs } = await api.query(`{ epochs(first: 1000) {
    number totalActiveStake day { number startBlock rewards { shares { node { id } amount commission operatorAmount } } }
    duties(first: 1000, orderBy: node) { node { id } status }
    submissions(first: 1000) { node { id } signer { id } blockNumber amount treasuryAmount commission activeStake }
  } }`);
  const rounds = truth.rounds.filter(({ initializedBlock }: Json) => initializedBlock >= fromBlock);
  expect(epochs.map(({ number }: Json) => Number(number))).toEqual(rounds.map(({ round }: Json) => round));

  rounds.forEach(
    ({ round, initializedBlock, activeSet, totalActiveStake, rewards, notCalled }: Json, place: number) => {
      const { day, ...epoch } = epochs[place];
      const unfulfilled = place === rounds.length - 1 ? 'PENDING' : 'MISSED';
      expect(epoch).toEqual({
        number: String(round),
        totalActiveStake,
        duties: Object.keys(activeSet)
          .sort()
          .map((id) => ({ node: { id }, status: notCalled.includes(id) ? unfulfilled : 'DONE' })),
        submissions: rewards.map(
          ({ orchestrator: id, sender, block, amount, treasury, commission }: Json) => ({
            ...{ node: { id }, signer: { id: sender }, blockNumber: block },
            ...{ amount, treasuryAmount: treasury, commission, activeStake: activeSet[id] },
          }),
        ),
      });
      expect(day).toMatchObject({ number: round, startBlock: initializedBlock });
      if (unfulfilled === 'PENDING') return;
      expect(day.rewards.shares.filter(({ amount }: Json) => amount !== '0').sort(byNode)).toEqual(
        rewards
          .map(({ orchestrator: id, block, amount, commission }: Json) => {
            const isRegistered = truth.locks.every(
              (lock: Json) => !isResignation(truth, lock, id) || lock.block > block,
            );
            const rise = pendingStake(id, block) - pendingStake(id, block - 1);
            return {
              node: { id },
              amount,
              commission,
              operatorAmount: isRegistered ? String(rise) : commission,
            };
          })
          .sort(byNode),
      );
    },
  );
}

/** Whether a lock took the last of an orchestrator's own stake. */
function isResignation(truth: Json, lock: Json, id: string) {
  return (
    truth.orchestrators[id].ownStake === '0' &&
    lock === truth.locks.findLast(({ owner }: Json) => owner === id)
  );
}

async function expectFees(api: TestApi, { truth, fromBlock }: Expected) {
  const { tickets, roundFees } = await api.query(`{
    tickets(first: 1000) { node { id } day { number } blockNumber gateway faceValue amount commission }
    roundFees(first: 1000) { node { id } day { number } ticketCount amount commission }
  }`);
  const { round: firstRound } = truth.rounds.find(
    ({ initializedBlock }: Json) => initializedBlock >= fromBlock,
  );
  expect(tickets).toEqual(
    truth.tickets
      .filter(({ round }: Json) => round >= firstRound)
      .map(({ orchestrator: id, round, block, gateway, faceValue, paid, feeShare }: Json) => ({
        ...{ node: { id }, day: { number: round }, blockNumber: block, gateway, faceValue, amount: paid },
        commission: String(BigInt(paid) - (BigInt(paid) * BigInt(feeShare ?? 0)) / 1_000_000n),
      })),
  );
  for (const { node, day, ...totals } of roundFees) {
    const own = tickets.filter(
      (ticket: Json) => ticket.node.id === node.id && ticket.day.number === day.number,
    );
    const total = (field: string) => sum(own.map((ticket: Json) => ticket[field]));
    expect(totals).toEqual({
      ticketCount: own.length,
      amount: total('amount'),
      commission: total('commission'),
    });
  }
  expect(sum(roundFees.map(({ ticketCount }: Json) => ticketCount))).toBe(String(tickets.length));
}

async function expectStakes(api: TestApi, { truth, unreadBlock }: Expected) {
  const { nodes, unbondings, payouts, cutChanges } = await api.query(`{
    nodes(first: 1000) { id totalStake stake delegatedStake rewardCut feeShare validatorAddress status lastRewardRound }
    unbondings(first: 1000) { holder lockId amount endsAtEpoch status }
    payouts(first: 1000) { kind recipient amount blockNumber }
    cutChanges(first: 1000) { node { id } round blockNumber rewardCut feeShare }
  }`);
  const isRead = ({ block }: Json) => block > unreadBlock;
  const ids = nodes.map(({ id }: Json) => id);
  // A late start does not know of one that had resigned before it.
  const known = Object.entries<Json>(truth.orchestrators).filter(
    ([id, { inPool }]) => unreadBlock === 0 || inPool || ids.includes(id),
  );
  expect(nodes).toEqual(
    known
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([id, { totalStake, ownStake, rewardCaller, inPool, ...rest }]) => ({
        ...{ id, totalStake, stake: ownStake, delegatedStake: String(BigInt(totalStake) - BigInt(ownStake)) },
        ...{ rewardCut: Number(rest.rewardCut), feeShare: Number(rest.feeShare) },
        lastRewardRound: Number(rest.lastRewardRound) || null,
        validatorAddress: BigInt(rewardCaller) === 0n ? id : rewardCaller,
        status: inPool ? 'ACTIVE' : ownStake === '0' ? expect.stringMatching(/UNBOND|WITHDRAWN/) : 'INACTIVE',
      })),
  );
  expect(unbondings).toEqual(
    truth.locks.filter(isRead).map(({ owner, id, amount, withdrawRound, fate }: Json) => ({
      ...{ holder: owner, lockId: String(id), amount, endsAtEpoch: String(withdrawRound) },
      status:
        STATUS_OF_FATE[fate] ?? (withdrawRound <= truth.rounds.at(-1).round ? 'CLAIMABLE' : 'UNBONDING'),
    })),
  );
  const kindOf = (kind: string, owner: string) => (owner in truth.orchestrators ? kind : `DELEGATOR_${kind}`);
  const withdrawals = [
    ...truth.feeWithdrawals.map((each: Json) => ({ ...each, kind: kindOf('FEE_WITHDRAWAL', each.owner) })),
    ...truth.locks
      .filter(({ fate }: Json) => fate === 'withdrawn')
      .map(({ owner, amount, closedBlock }: Json) => ({
        kind: kindOf('STAKE_RETURN', owner),
        recipient: owner,
        amount,
        block: closedBlock,
      })),
  ].filter(isRead);
  expect(new Set(payouts)).toEqual(
    new Set(
      withdrawals.map(({ kind, recipient, amount, block }) => ({
        kind,
        recipient,
        amount,
        blockNumber: block,
      })),
    ),
  );
  expect(cutChanges).toEqual(
    truth.cutChanges.filter(isRead).map(({ orchestrator: id, round, block, rewardCut, feeShare }: Json) => ({
      ...{
        node: { id },
        round,
        blockNumber: block,
        rewardCut: Number(rewardCut),
        feeShare: Number(feeShare),
      },
    })),
  );
}

async function expectTruth(
  database: Awaited<ReturnType<typeof scratchDatabase>>,
  given: Pick<Expected, 'truth' | 'pendingStake'>,
) {
  const { fromBlock, firstBlock, startsFromViews } = (await database.read(readDeployment))!;
  const expected = { ...given, fromBlock, unreadBlock: startsFromViews ? firstBlock : 0 };
  const api = await ownApi(database);
  await expectRounds(api, expected);
  await expectFees(api, expected);
  await expectStakes(api, expected);
  const { network } = await api.query('{ network { checks { name status } } }');
  expect(new Set(network.checks)).toEqual(
    new Set(
      ['rounds', 'early stakes', 'pool', 'seats', 'orchestrators', 'locks'].map((name) => ({
        name,
        status: 'PASSED',
      })),
    ),
  );
  return { api, startsFromViews };
}

async function expectVerified(env: Record<string, string>) {
  const { code, stdout, stderr } = await runCommand(['verify'], { env });
  expect([code, stdout], stderr).toEqual([0, expect.stringContaining('no differences')]);
}

function recorded(name: string) {
  const [truth, { calls }] = [truthOf(name), recordingOf(name)];
  const pendingStake = (address: string, block: number) =>
    BigInt(
      calls[`${truth.addresses.bondingManager}:${pendingStakeCall(address)}`]!.findLast(
        ([from]) => from <= block,
      )![1]!,
    );
  const contracts = Object.fromEntries(
    Object.keys(ADDRESSES).map((contract) => [contract, truth.addresses[contract]]),
  );
  return { truth, pendingStake, contracts };
}

describe('a recording of the real contracts', () => {
  it.each(['livepeer', 'livepeer-l1'])('%s gives its truth to the wei', async (name) => {
    const { contracts, ...given } = recorded(name);
    const { url } = await serveRecording(name);
    await expectTruth(await indexed(url, { contracts, since: 'all' }, 'livepeer'), given);
  });

  // Its rounds last minutes, so it starts from views only if it looks back for no time at all.
  it.each([147, 560, 765])('livepeer gives the same from block %i on a pruned node', async (fromBlock) => {
    const { contracts, ...given } = recorded('livepeer');
    const { url } = await serveRecording('livepeer', { pruned: true });
    const network = { ...livepeer, start: { ...livepeer.start!, lookBackSeconds: 0 } };
    const database = await indexed(url, { contracts, fromBlock, network }, 'livepeer');
    expect((await expectTruth(database, given)).startsFromViews).toBe(true);
  });

  it('livepeer-l1 gives the same since a late date on a pruned node, estimates its locks, and verifies', async () => {
    const { contracts, ...given } = recorded('livepeer-l1');
    const [database, { url }] = [
      await scratchDatabase('livepeer'),
      await serveRecording('livepeer-l1', { pruned: true }),
    ];
    const env = {
      ...database.env,
      LOOMDEX_RPC_URL: url,
      LOOMDEX_CONTRACTS: Object.entries(contracts)
        .map((each) => each.join('='))
        .join(),
    };
    const { code, stderr } = await runCommand(['index', '--once', '--network', 'livepeer', '--since', '6d'], {
      env,
    });
    expect(code, stderr).toBe(0);
    const { api, startsFromViews } = await expectTruth(database, given);
    expect(startsFromViews).toBe(true);

    const { unbondings } = await api.query(
      '{ unbondings(where: { status: UNBONDING }) { endsAtEpoch endsAt isEstimate } }',
    );
    const { round, firstBlockTime } = given.truth.rounds.at(-1);
    expect(unbondings.length).toBeGreaterThan(0);
    for (const { endsAtEpoch, endsAt, isEstimate } of unbondings) {
      expect(isEstimate).toBe(true);
      expect(Math.abs(endsAt - firstBlockTime - (endsAtEpoch - round) * 6377 * 12)).toBeLessThan(3600);
    }
    await expectVerified(env);
  });
});

describe("the demo's story", () => {
  function told(story: LivepeerStory) {
    const json = JSON.stringify(story.truth(), (_, value) =>
      typeof value === 'bigint' ? String(value) : value,
    );
    const pendingStake = (address: string, block: number) =>
      BigInt(
        ask(
          story.chain,
          'eth_call',
          { to: ADDRESSES.bondingManager, data: pendingStakeCall(address) },
          hex(block),
        ),
      );
    return { truth: JSON.parse(json), pendingStake };
  }

  it('gives its truth, and answers the queries of the manual', async () => {
    const story = new LivepeerStory({ days: 15, nodes: 8 });
    const { api } = await expectTruth(await indexed(story.chain, { since: 'all' }, 'livepeer'), told(story));
    const page = readFileSync('docs/networks/livepeer.md', 'utf8');
    const queries = [...page.matchAll(/```graphql\n(\{.*?)```/gs)].map(([, query]) => query!);
    expect(queries).toHaveLength(4);
    for (const query of queries) expect(Object.values(await api.query(query))).not.toContainEqual([]);
  });

  it('gives the same from a late start on a pruned node, with orchestrators that turn up only later', async () => {
    const story = new LivepeerStory({ days: 14, nodes: 8 });
    const endpoint = await startFaultyEndpoint(story.chain, { stateDepth: 16 });
    onTestFinished(endpoint.close);
    const database = await indexed(endpoint.url, { since: { days: 2 } }, 'livepeer');
    story.mineEpochs(10);
    await indexChain(database, endpoint.url);
    expect((await expectTruth(database, told(story))).startsFromViews).toBe(true);
    expect((await rows(database, 'FirstSight')).length).toBeGreaterThan(1);
    story.mineEpochs(2);
    const env = { ...database.env, LOOMDEX_RPC_URL: endpoint.url };
    await expectVerified(env);
  });
});
