import { describe, expect, it } from 'vitest';
import { BondingManager } from '../../abi/livepeer/bonding-manager.js';
import { RoundsManager } from '../../abi/livepeer/rounds-manager.js';
import { TicketBroker } from '../../abi/livepeer/ticket-broker.js';
import { ADDRESSES } from '../../src/networks/livepeer/demo/deployment.js';
import { LivepeerStory } from '../../src/networks/livepeer/demo/story.js';
import { ask, clientOf, hex } from './client.js';

const CONTRACTS = [BondingManager, RoundsManager, TicketBroker];
const SMALL = { days: 12, nodes: 6 };

function reorganised() {
  const story = new LivepeerStory(SMALL);
  story.chain.rewind(story.truth().rounds[6]!.rewards[1]!.block);
  story.mineEpochs(5);
  return story;
}

describe.each([
  ['as first mined', () => new LivepeerStory(SMALL)],
  ['after a rewind', reorganised],
])("Livepeer's story %s", (_, make) => {
  const story = make();
  const truth = story.truth();
  const { view, events } = clientOf(story.chain, CONTRACTS, ADDRESSES);

  it("has logs that add up to each round's active set, and to its views", () => {
    const stakes: Record<string, bigint> = {};
    const add = (address: string, amount: bigint) => (stakes[address] = (stakes[address] ?? 0n) + amount);
    const pool = new Set<string>();
    const activeSets = [];
    for (const { name, args } of events()) {
      if (name === 'NewRound')
        activeSets.push(Object.fromEntries([...pool].map((each) => [each.toLowerCase(), stakes[each]])));
      if (name === 'TranscoderActivated') pool.add(args.transcoder);
      if (name === 'TranscoderDeactivated') pool.delete(args.transcoder);
      if (name === 'Reward') add(args.transcoder, args.amount);
      if (name === 'Rebond') add(args.delegate, args.amount);
      if (name === 'Unbond') add(args.delegate, -args.amount);
      if (name === 'Bond') {
        add(args.oldDelegate, args.additionalAmount - args.bondedAmount);
        add(args.newDelegate, args.bondedAmount);
      }
      expect(pool.size).toBeLessThanOrEqual(SMALL.nodes);
    }
    expect(activeSets).toEqual(truth.rounds.map(({ activeSet }) => activeSet));
    for (const [address, stake] of Object.entries(stakes)) {
      expect(view(BondingManager, 'transcoderTotalStake', [address])[0]).toBe(stake);
    }
  });

  it('emits every event of the ABI, and has misses, every fate of a lock, and a round that nobody initialised', () => {
    const names = CONTRACTS.flatMap((contract) => Object.keys(contract.events));
    expect(new Set(events().map(({ name }) => name))).toEqual(new Set(names));
    expect(new Set(truth.locks.map(({ fate }) => fate)).size).toBe(4);
    expect(truth.rounds.slice(0, -1).some(({ notCalled }) => notCalled.length > 0)).toBe(true);
    expect(truth.rounds.slice(2, 5).map(({ round }) => round)).toEqual([4002, 4003, 4005]);
  });
});

it('is the same chain however it is advanced, with four blocks a second and the L1 block in its headers', () => {
  const [whole, stepped] = [new LivepeerStory(SMALL), new LivepeerStory({ ...SMALL, days: 1 })];
  stepped.mineTo(whole.chain.tip);
  expect(stepped.truth()).toEqual(whole.truth());
  for (const block of [1, 777_777, whole.chain.tip]) {
    const header = ask(whole.chain, 'eth_getBlockByNumber', hex(block), false);
    expect(Number(header.timestamp)).toBe(whole.chain.options.genesisTime + Math.floor(block / 4));
    expect(Number(header.l1BlockNumber)).toBe(4000 * 6377 + Math.floor(block / 48));
  }
});
