import { RootChain } from '../../abi/polygon/root-chain.js';
import { StakeManager } from '../../abi/polygon/stake-manager.js';
import { valueOf } from '../../src/sdk/index.js';
import { BPS_IN_PERCENT, check, HEADER_BLOCK_STEP } from './schema.js';

/** The contract rounds a validator's rewards less often than once a checkpoint. */
const WEI_PER_CHECKPOINT = 3n;

/** RootChain's ids rise by one step, or fall when they are reset. It keeps the time of each checkpoint. */
const checkpoints = check('checkpoints', async ({ views }, { compare, history }) => {
  async function expectNone(id: bigint, at = views): Promise<void> {
    const time = valueOf(await at.attempt(RootChain, 'headerBlocks', id))?.createdAt;
    const isDue = time === undefined ? undefined : time > history.startedAt;
    compare(`Whether there is a checkpoint with the id ${id}`, false, isDue, { fromTime: time });
  }

  await history.eachEpoch(async ({ headerBlockId }, previous, at) => {
    const before = headerBlockId - HEADER_BLOCK_STEP;
    if (before > (previous?.headerBlockId ?? 0n))
      await expectNone(previous ? previous.headerBlockId + HEADER_BLOCK_STEP : before, at);
  });
  const [last, current] = await Promise.all([
    history.epoch('last'),
    views.read(RootChain, 'currentHeaderBlock'),
  ]);
  if (current > (last?.headerBlockId ?? 0n))
    await expectNone(last ? last.headerBlockId + HEADER_BLOCK_STEP : current);
});

const staking = check('staking', async ({ state, nodes, views }, { compare }) => {
  const [epoch, delay, bonus, nextId] = await Promise.all([
    views.attempt(StakeManager, 'currentEpoch'),
    views.attempt(StakeManager, 'withdrawalDelay'),
    views.attempt(StakeManager, 'proposerBonus'),
    views.attempt(StakeManager, 'NFTCounter'),
  ]);
  compare('The current epoch', state.currentEpoch, epoch);
  compare('The withdrawal delay', state.withdrawalDelay, delay);
  compare("The proposer's bonus", state.proposerBonus, bonus);
  compare("The next validator's id", nodes.all().length + 1, nextId);
});

const validators = check('validators', async ({ nodes, views }, { compare }) => {
  const staked = nodes.all().filter(({ status }) => status !== 'WITHDRAWN');
  await Promise.all(
    staked.map(async ({ id, ...node }) => {
      const [reported, owner] = await Promise.all([
        views.attempt(StakeManager, 'validators', id).then(valueOf),
        views.attempt(StakeManager, 'ownerOf', id),
      ]);
      compare(`The stake of validator ${id}`, node.stake, reported?.selfStake);
      compare(`The delegated stake of validator ${id}`, node.delegatedStake, reported?.delegated);
      // After a late start, the key of a validator that has since claimed its stake is unknown until it signs.
      if (node.validatorAddress !== null)
        compare(`The signer of validator ${id}`, node.validatorAddress, reported?.signer);
      compare(
        `The commission of validator ${id}`,
        (node.commissionBps ?? 0) / BPS_IN_PERCENT,
        reported?.commission,
      );
      compare(
        `The deactivation epoch of validator ${id}`,
        node.deactivationEpoch ?? 0n,
        reported?.deactivationEpoch,
      );
      compare(`The owner of validator ${id}`, node.owner, owner);
    }),
  );
});

/** A late start takes a change whose log it lacks to be older than the start. The contract keeps the epoch of some. */
const lateStart = check('late start', async ({ nodes, state: { startEpoch }, views }, { compare }) => {
  if (startEpoch === 0n) return;
  const checking = nodes.all().map(async ({ id, mintedAt, commissionEpoch }) => {
    const reported = valueOf(await views.attempt(StakeManager, 'validators', id));
    const expectNotSince = (what: string, known: bigint, epoch: bigint | undefined): void => {
      const isSince = epoch === undefined ? undefined : epoch > known;
      compare(`Whether validator ${id} ${what} after epoch ${known}`, false, isSince, { fromBlock: 1 });
    };
    if (mintedAt === null) expectNotSince('joined', startEpoch, reported?.activationEpoch);
    expectNotSince('changed its commission', commissionEpoch ?? startEpoch, reported?.lastCommissionUpdate);
  });
  await Promise.all(checking);
});

/** This also tests who was counted as a signer, and the rule by which rewards are split. */
const rewards = check('rewards', async ({ nodes, views }, { compare, history }) => {
  await Promise.all(
    [...(await history.unclaimedRewards())].map(async ([id, { amount, count, sinceBlock }]) => {
      const node = nodes.get(id);
      // No log says whether a restake took the rewards too.
      if (!node || node.status === 'WITHDRAWN' || (node.restakedBlock ?? -1) >= sinceBlock) return;
      const reported = await views.attempt(StakeManager, 'validatorReward', id);
      compare(`The unclaimed reward of validator ${id}`, amount, reported, {
        tolerance: WEI_PER_CHECKPOINT * BigInt(count),
      });
    }),
  );
});

export const checks = [checkpoints, staking, validators, lateStart, rewards];
