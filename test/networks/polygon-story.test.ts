import { expect, it, onTestFinished } from 'vitest';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { readDeployment } from '../../src/store/deployment.js';
import { ownApi } from '../api/world.js';
import type { Json } from '../support/api.js';
import { startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { indexed } from '../support/tables.js';

const PAYOUT_KINDS = {
  rewards: 'REWARD_CLAIM',
  stake: 'STAKE_RETURN',
  delegatorRewards: 'DELEGATOR_REWARD_CLAIM',
  delegatorStake: 'DELEGATOR_STAKE_RETURN',
};
const ids = (rows: Json[]) => rows.map(({ node }) => Number(node.id));

it.each([
  { start: 'from the beginning', since: 'all' as const, firstDay: 0 },
  { start: 'from a late start on a pruned node', since: { days: 4 }, firstDay: 4 },
])("gives the truth of the demo's story $start, to the wei", async ({ since, firstDay }) => {
  const story = new PolygonStory({ days: 8, epochsPerDay: 6, nodes: 12 });
  const truth = story.truth();
  const endpoint = await startFaultyEndpoint(story.chain, firstDay > 0 ? { stateDepth: 16 } : {});
  onTestFinished(endpoint.close);
  const database = await indexed(endpoint.url, { since }, 'polygon');
  const { firstBlock, startsFromViews } = (await database.read(readDeployment))!;
  expect(startsFromViews).toBe(firstDay > 0);
  const isRead = ({ block }: { block: number }) => block > firstBlock || !startsFromViews;

  const { epochs, days, nodes, unbondings, payouts } = await (
    await ownApi(database)
  ).query(`{
    epochs { number duties { node { id } } missed: duties(where: { status: MISSED }) { node { id } } }
    days { number startBlock rewards { shares { node { id } amount commission operatorAmount } } }
    nodes { id stake delegatedStake commissionBps owner validatorAddress }
    unbondings(first: 1000) { node { id } holder amount status startedAt }
    payouts(first: 1000, where: { amount_gt: 0 }) { kind node { id } recipient amount blockNumber }
  }`);

  const checkpoints = truth.checkpoints.filter(({ day }) => day >= truth.checkpoints[0]!.day + firstDay);
  expect(epochs.map((epoch: Json) => [Number(epoch.number), ids(epoch.duties), ids(epoch.missed)])).toEqual(
    checkpoints.map(({ epoch, due, missed }) => [epoch, due, missed]),
  );

  for (const { number, rewards } of days.slice(0, -1)) {
    const shares = truth.validators.flatMap(({ id }) => {
      let [operator, cut, others] = [0n, 0n, 0n];
      for (const { earnings, proposerId, bonus } of checkpoints.filter(({ day }) => day === number)) {
        const { own = 0n, commission = 0n, delegators = 0n } = earnings.get(id) ?? {};
        operator += own + commission + (proposerId === id ? bonus : 0n);
        cut += commission;
        others += delegators;
      }
      const share = {
        amount: String(operator + others),
        commission: String(cut),
        operatorAmount: String(operator),
      };
      return operator > 0n ? { node: { id: String(id) }, ...share } : [];
    });
    expect(new Set(rewards.shares.filter(({ amount }: Json) => amount !== '0'))).toEqual(new Set(shares));
  }

  expect(nodes).toMatchObject(
    truth.validators.map(({ id, selfStake, delegated, commission, owner, key, isClaimedOut }) => ({
      ...{
        id: String(id),
        stake: String(selfStake),
        delegatedStake: String(delegated),
        commissionBps: Number(commission) * 100,
      },
      ...(!isClaimedOut && { owner, validatorAddress: key.address }),
    })),
  );

  // A late start also finds the validators that were unbonding when it began, and estimates when they started.
  const read = truth.unbonds.filter(isRead);
  expect(unbondings.filter(({ startedAt }: Json) => startedAt >= read[0]!.time)).toEqual(
    read.map(({ validator, holder, amount, status, time }) => ({
      node: { id: String(validator) },
      holder,
      amount: String(amount),
      status,
      startedAt: String(time),
    })),
  );
  // Delegators' claims of rewards are activity, which is kept only from the first day.
  const paid = truth.payouts
    .filter(isRead)
    .filter(({ kind, block }) => kind !== 'delegatorRewards' || block >= days[0].startBlock);
  expect(new Set(payouts)).toEqual(
    new Set(
      paid.map(({ kind, validator, recipient, amount, block }) => ({
        ...{
          kind: PAYOUT_KINDS[kind],
          node: { id: String(validator) },
          recipient,
          amount: String(amount),
          blockNumber: block,
        },
      })),
    ),
  );
});
