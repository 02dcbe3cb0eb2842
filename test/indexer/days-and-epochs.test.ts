import { describe, expect, it } from 'vitest';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { Day } from '../../src/model/day.js';
import { Epoch } from '../../src/model/epoch.js';
import { Node } from '../../src/model/node.js';
import { Submission } from '../../src/model/submission.js';
import { positionOf } from '../../src/rules/position.js';
import { indexChain } from '../support/indexing.js';
import { indexed, rows } from '../support/tables.js';
import { assign, complete, KEY_2, release, startDay, submit, twoNodes } from './cast.js';

describe('days', () => {
  it('gives a log that stands before the event in its block to the new day', async () => {
    const chain = twoNodes();
    const firstLogAt = chain.time;
    chain.mine([release(1), assign(1), submit(1)]);
    const start = chain.mine([complete(1), startDay(2), release(2)]);
    const database = await indexed(chain);
    expect(await rows(database, Day)).toMatchObject([
      {
        id: 1,
        startBlock: 1,
        endBlock: start - 1,
        endBlockHash: chain.hashOf(start - 1),
        isClosed: true,
        startedAt: firstLogAt,
        endedAt: chain.time,
        submitted: 1,
        completed: 0,
      },
      {
        id: 2,
        startBlock: start,
        endBlock: null,
        isClosed: false,
        submitted: 0,
        completed: 1,
        activeNodeCount: 1,
        signerCount: 0,
      },
    ]);
  });

  it('moves no boundary for a repeated or late day, and allows a skipped number', async () => {
    const chain = twoNodes();
    const blocks = [2, 2, 5, 3].map((day) => chain.mine([startDay(day), submit(day)]));
    expect(await rows(await indexed(chain), Day)).toMatchObject([
      { id: 1, submitted: 0 },
      { id: 2, startBlock: blocks[0], submitted: 2 },
      { id: 5, startBlock: blocks[2], submitted: 2 },
    ]);
  });

  it('starts with the first whole day after a start block, and reads the registry from the beginning', async () => {
    const chain = twoNodes();
    chain.mine([startDay(2), release(1)]);
    const fromBlock = chain.mine([submit(1)]);
    chain.mine([startDay(2), submit(1)]);
    const start = chain.mine([complete(1), startDay(3)]);
    const database = await indexed(chain, { fromBlock });
    expect(await rows(database, Day)).toMatchObject([{ id: 3, startBlock: start }]);
    expect(await rows(database, Submission)).toMatchObject([{ kind: 'COMPLETION', epochId: 1n, nodeId: 1 }]);
    expect(await rows(database, Epoch)).toEqual([]);
    expect(await rows(database, Node)).toHaveLength(2);
  });

  it('keeps a day that starts at the start block itself', async () => {
    const chain = twoNodes();
    const fromBlock = chain.mine([submit(1), startDay(2)]);
    expect(await rows(await indexed(chain, { fromBlock }), Day)).toMatchObject([{ id: 2, submitted: 1 }]);
  });
});

describe('epochs', () => {
  it('takes the day and time of the first assignment, and the latency of the first batch', async () => {
    const chain = twoNodes();
    chain.mine([release(7)]);
    chain.mine([startDay(2), assign(7, 3)]);
    const assignedAt = chain.time;
    chain.mine([startDay(3), assign(7, 4)], { seconds: 10 });
    chain.mine([submit(7)], { seconds: 20 });
    chain.mine([submit(7, KEY_2)]);
    const database = await indexed(chain, { chunkBlocks: 1 });
    expect(await rows(database, Epoch)).toMatchObject([
      { dayId: 2, assignedAt, validatorCount: 3, latencySeconds: 30, status: 'SUBMITTED' },
    ]);
    expect(await rows(database, Day)).toMatchObject([
      { epochCount: 0, validatorCount: null },
      { epochCount: 1, validatorCount: 3 },
      { epochCount: 0, validatorCount: 4, submitted: 2 },
    ]);
  });

  it('is missed after 600 seconds of chain time, even with a completion, until a late batch mends it', async () => {
    const chain = twoNodes();
    chain.mine([release(1), assign(1), complete(1)]);
    const database = await indexed(chain);
    const statusAfter = async (seconds: number, ...actions: Parameters<typeof chain.mine>[0] & object) => {
      chain.mine(actions, { seconds });
      await indexChain(database, chain);
      return (await rows(database, Epoch))[0]?.status;
    };
    expect(await statusAfter(599)).toBe('OPEN');
    expect(await statusAfter(1)).toBe('MISSED');
    expect(await statusAfter(1, submit(1))).toBe('COMPLETED');
  });

  it('keeps a batch for an unknown epoch, and counts it if the epoch is released later', async () => {
    const chain = twoNodes();
    chain.mine([submit(9)]);
    const database = await indexed(chain);
    expect(await rows(database, Submission)).toHaveLength(1);
    expect(await rows(database, Epoch)).toEqual([]);
    chain.mine([release(9)]);
    await indexChain(database, chain);
    expect(await rows(database, Epoch)).toMatchObject([{ id: 9n, status: 'SUBMITTED' }]);
  });
});

it("holds each submission of a scenario, with its sender and node, and none of another market's", async () => {
  const { chain } = new Scenario({ seed: 3, days: 8, epochsPerDay: 40 });
  const history = chain.history();
  expect(history.some(({ kind }) => kind === 'otherMarket')).toBe(true);
  const expected = history
    .filter((fact) => fact.kind === 'submit' || fact.kind === 'complete')
    .map((fact) => ({
      id: positionOf(fact.block, fact.logIndex),
      kind: fact.kind === 'submit' ? 'BATCH' : 'COMPLETION',
      epochId: BigInt(fact.epoch),
      signerId: fact.sender,
      nodeId: chain.registryAt(fact.block).nodeOfSigner.get(fact.sender) ?? null,
      dayId: 1 + history.filter(({ kind, block }) => kind === 'startDay' && block <= fact.block).length,
      timestamp: fact.time,
      transactionHash: fact.transactionHash,
    }));
  expect(await rows(await indexed(chain), Submission)).toMatchObject(expected);
});
