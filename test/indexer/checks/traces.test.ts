// Losses that leave most of the state at the head right. No endpoint here has an archive.
import { EventFragment } from 'ethers';
import { describe, expect, it } from 'vitest';
import { loadNetwork } from '../../../src/cli/network.js';
import { groupBy } from '../../../src/support/group.js';
import { resultOf } from '../../chain/simulated.js';
import type { Faults } from '../../support/faulty-endpoint.js';
import { indexChain } from '../../support/indexing.js';
import { STORIES } from '../../support/stories.js';
import { indexed, tablesOf } from '../../support/tables.js';
import { serve } from '../running.js';
import { failuresOf } from './results.js';

async function world(name: string, start: 'whole' | 'late') {
  const { tell, lateBlock, contracts } = STORIES.find(({ network }) => network === name)!;
  const { chain } = tell({ seed: 3 });
  const options = { contracts, fromBlock: start === 'late' ? lateBlock : 1 };
  const names = new Map(
    (await loadNetwork(name)).contracts.flatMap(({ abi }) =>
      Object.entries(abi.events).map(([event, fields]) => [
        EventFragment.from(`${event}(${fields})`).topicHash,
        event,
      ]),
    ),
  );
  const logs = resultOf(chain, { id: 1, method: 'eth_getLogs', params: [{ fromBlock: '0x1' }] });
  const blocks = groupBy<{ blockNumber: string; topics: string[] }, number>(logs, (log) =>
    Number(log.blockNumber),
  );
  const through = async (faults: Faults) => (await serve(chain, { stateDepth: 16, ...faults })).url;
  return {
    chain,
    options,
    through,
    index: async (faults: Faults) => indexed(await through(faults), options, name),
    /** The blocks that hold an event. */
    blocksWith: (event: string) =>
      [...blocks].flatMap(([number, all]) =>
        all.some(({ topics }) => names.get(topics[0]!) === event) ? number : [],
      ),
    /** However it is asked, the endpoint gives no log of these blocks. */
    without: (...lost: number[]): Faults => ({
      zeroBlooms: true,
      intercept: (call) =>
        call.method === 'eth_getLogs'
          ? { result: resultOf(chain, call).filter((log) => !lost.includes(Number(log.blockNumber))) }
          : undefined,
    }),
  };
}

const failure = (name: string, message: RegExp) =>
  expect.objectContaining({ name, message: expect.stringMatching(message) });

describe('a late start', () => {
  it("fails where Livepeer's first rounds are lost, and another URL repairs it", async () => {
    const { index, through, options, blocksWith } = await world('livepeer', 'late');
    const lossy = { noLogsBefore: blocksWith('NewRound').find((block) => block > options.fromBlock)! + 1 };
    const database = await index(lossy);
    expect(await failuresOf(database)).toContainEqual(failure('rounds', /was initialised/));
    await indexChain(database, `${await through(lossy)},${await through({})}`, options);
    expect(await failuresOf(database)).toEqual([]);
  });

  it.each([
    ['livepeer', 'rounds', /was initialised/],
    ['symbiotic', 'commits', /no log of it was indexed/],
    ['polygon', 'checkpoints', /there is a checkpoint/],
    ['powerloom', 'days', /The day is 1/],
  ])('fails where %s has no log at all', async (network, name, message) => {
    const { index, chain } = await world(network, 'late');
    expect(await failuresOf(await index({ noLogsBefore: chain.tip + 1 }))).toContainEqual(
      failure(name, message),
    );
  });

  it('asks the other URL for the logs without which Polygon cannot undo a restake', async () => {
    const { index, through, options, blocksWith } = await world('polygon', 'late');
    const lossy = { noLogsBefore: blocksWith('Restaked').at(-1)! };
    await expect(index(lossy)).rejects.toThrow(/before its restake.*add another provider's URL/);
    const database = await indexed(`${await through(lossy)},${await through({})}`, options, 'polygon');
    expect(await tablesOf(database)).toEqual(await tablesOf(await index({})));
  });

  it('fails where a Livepeer round is lost among those that are read before it', async () => {
    const { index, options, blocksWith, without } = await world('livepeer', 'late');
    const lost = blocksWith('NewRound').findLast((block) => block < options.fromBlock)!;
    expect(await failuresOf(await index(without(lost)))).toContainEqual(failure('rounds', /was initialised/));
  });
});

it.each([
  ['livepeer', 'late', 'Bond', 1144, 'early stakes', /total stake of .* in round/],
  ['livepeer', 'late', 'TranscoderActivated', 1079, 'seats', /took or lost a seat/],
  ['livepeer', 'late', 'RewardCallerSet', 1128, 'orchestrators', /reward caller/],
  ['livepeer', 'whole', 'TranscoderUpdate', 736, 'orchestrators', /reward factor/],
  ['livepeer', 'whole', 'Reward', 911, 'orchestrators', /total stake/],
  ['polygon', 'late', 'Staked', 292, 'late start', /joined/],
  ['polygon', 'late', 'UpdateCommissionRate', 367, 'late start', /changed its commission/],
] as const)('%s (%s) sees one lost %s', async (network, start, event, block, name, message) => {
  const { index, blocksWith, without } = await world(network, start);
  expect(blocksWith(event)).toContain(block);
  expect(await failuresOf(await index(without(block)))).toContainEqual(failure(name, message));
});

it("sees a lost commit of Symbiotic's that came long after its epoch was first checked", async () => {
  const { chain, index, through, options, blocksWith, without } = await world('symbiotic', 'whole');
  const lost = blocksWith('CommitValSetHeader')[1]!;
  chain.setHead(lost - 1);
  const database = await index({});
  chain.setHead();
  await indexChain(database, await through(without(lost)), options);
  expect(await failuresOf(database)).toContainEqual(failure('commits', /no log of it was indexed/));
});
