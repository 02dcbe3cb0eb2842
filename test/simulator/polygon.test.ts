import { AbiCoder, concat, keccak256, toBeHex } from 'ethers';
import { describe, expect, it } from 'vitest';
import { EventsHub } from '../../abi/polygon/events-hub.js';
import { RootChain } from '../../abi/polygon/root-chain.js';
import { StakeManager } from '../../abi/polygon/stake-manager.js';
import { StakingInfo } from '../../abi/polygon/staking-info.js';
import { StakingNFT } from '../../abi/polygon/staking-nft.js';
import { recoverSigners } from '../../src/chain/signatures/recover.js';
import { ADDRESSES } from '../../src/networks/polygon/demo/deployment.js';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { ask, clientOf, hex } from './client.js';

const CONTRACTS = [RootChain, StakeManager, StakingInfo, StakingNFT, EventsHub];
const SMALL = { days: 4, epochsPerDay: 6, nodes: 8 };

function reorganised() {
  const story = new PolygonStory(SMALL);
  story.chain.rewind(story.truth().checkpoints[14]!.block - 1);
  story.mineEpochs(12);
  return story;
}

describe.each([
  ['as first mined', () => new PolygonStory(SMALL)],
  ['after a rewind', reorganised],
])("Polygon's story %s", (_, make) => {
  const story = make();
  const truth = story.truth();
  const { view, events } = clientOf(story.chain, CONTRACTS, ADDRESSES);

  it('has signatures that the contract would count as its truth says', async () => {
    const checkpoints = events().filter(({ name }) => name === 'NewHeaderBlock');
    const counted = checkpoints.map(async ({ hash, block }, index) => {
      const { input } = ask(story.chain, 'eth_getTransactionByHash', hash);
      const call = `0x${input.slice(input.indexOf('4e43e495') + 8)}`;
      const [data, signatures] = AbiCoder.defaultAbiCoder().decode(['bytes', 'uint256[3][]'], call);
      const ids = [];
      let last = 0n;
      const parts = signatures.map(([r, s, v]: bigint[]) =>
        concat([toBeHex(r!, 32), toBeHex(s!, 32), toBeHex(v!, 1)]),
      );
      for (const signer of (await recoverSigners(keccak256(concat(['0x01', data])), parts)) as string[]) {
        if (BigInt(signer) < last) break;
        const id = Number(view(StakeManager, 'signerToValidator', [signer], block)[0]);
        if (BigInt(signer) === last || !truth.checkpoints[index]!.due.includes(id)) continue;
        ids.push(id);
        last = BigInt(signer);
      }
      return ids.sort((a, b) => a - b);
    });
    expect(await Promise.all(counted)).toEqual(truth.checkpoints.map((checkpoint) => checkpoint.counted));
    expect(truth.checkpoints.filter(({ missed }) => missed.length > 0).length).toBeGreaterThan(3);
  });

  it('has logs that add up to its views: stakes exactly, and rewards within three wei a checkpoint', () => {
    const all = events();
    for (const { id } of truth.validators) {
      let [selfStake, delegated, taken] = [0n, 0n, 0n];
      for (const { name, args, hash } of all.filter(({ args }) => args.validatorId === BigInt(id))) {
        if (name === 'Restaked') {
          const fresh = BigInt(
            `0x${ask(story.chain, 'eth_getTransactionByHash', hash).input.slice(74, 138)}`,
          );
          taken += args.amount - selfStake - fresh;
        }
        if (name === 'Staked' || name === 'Restaked') selfStake = args.amount;
        if (name === 'Unstaked') selfStake = 0n;
        if (name === 'ShareMinted') delegated += args.amount;
        if (name.startsWith('ShareBurned')) delegated -= args.amount;
        if (name === 'ClaimRewards') taken += args.amount;
      }
      expect(view(StakeManager, 'validators', [id]).toObject()).toMatchObject({ selfStake, delegated });
      const earned = truth.checkpoints.reduce((sum, { earnings, proposerId, bonus }) => {
        const { own = 0n, commission = 0n } = earnings.get(id) ?? {};
        return sum + own + commission + (proposerId === id ? bonus : 0n);
      }, 0n);
      const off = Number(earned - taken - view(StakeManager, 'validatorReward', [id])[0]);
      expect(Math.abs(off)).toBeLessThanOrEqual(3 * truth.checkpoints.length);
    }
  });

  it('emits every event of the ABI but an upgrade', () => {
    const names = CONTRACTS.flatMap((contract) => Object.keys(contract.events));
    expect(new Set(events().map(({ name }) => name))).toEqual(
      new Set(names.filter((name) => name !== 'ProxyUpdated')),
    );
  });
});

it('is the same chain however it is advanced, with a block every 12 seconds', () => {
  const [whole, stepped] = [new PolygonStory(SMALL), new PolygonStory({ ...SMALL, days: 1 })];
  stepped.mineTo(whole.chain.tip);
  expect(ask(stepped.chain, 'eth_getLogs', { fromBlock: '0x0' })).toEqual(
    ask(whole.chain, 'eth_getLogs', { fromBlock: '0x0' }),
  );
  for (const block of [1, 777, whole.chain.tip]) {
    const header = ask(whole.chain, 'eth_getBlockByNumber', hex(block), false);
    expect(Number(header.timestamp)).toBe(whole.chain.options.genesisTime + 12 * block);
    expect(header).not.toHaveProperty('l1BlockNumber');
  }
});

it('has 105 validators by default, and an outage in which many of them miss', () => {
  const { checkpoints } = new PolygonStory({ days: 3 }).truth();
  expect(Math.max(...checkpoints.map(({ due }) => due.length))).toBe(105);
  expect(checkpoints.filter(({ missed }) => missed.length > 20)).toHaveLength(1);
});
