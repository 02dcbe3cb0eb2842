import { describe, expect, it } from 'vitest';
import { COOLDOWN, NODE_PRICE } from '../../src/networks/powerloom/demo/actions.js';
import { SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { indexChain } from '../support/indexing.js';
import { address, ownApi, ownDatabase } from './world.js';

const owner = address('0a');
const mint = (node: number) => ({ kind: 'mint', node, owner }) as const;
const activate = (node: number) => ({ kind: 'setValidator', node, validator: address(`1${node}`) }) as const;
const assign = (epoch: number) => ({ kind: 'assign', epoch, validatorCount: 1 }) as const;

async function served(chain: SimulatedChain) {
  const database = await ownDatabase();
  await indexChain(database, chain);
  return ownApi(database);
}

describe('the fields that are worked out', () => {
  it('give the validators of an epoch as they were at the very log of its first assignment', async () => {
    const chain = new SimulatedChain({ finalityDepth: 2 });
    chain.mine([mint(1), mint(2), mint(3), activate(1)]);
    chain.mine([assign(1), activate(2), assign(2), { kind: 'burn', node: 1, owner }, assign(3)]);
    const before = chain.mine([{ kind: 'release', epoch: 4 }]);
    chain.mine([activate(3), assign(1), assign(4)]);
    chain.mine([{ kind: 'release', epoch: 5 }]);
    const api = await served(chain);

    const { epochs, past, paged } = await api.query(`{
      epochs { validators { number } isFinalized }
      past: epoch(id: 4, block: { number: ${before} }) { validators { number } }
      paged: epoch(id: 2) { validators(first: 1, orderBy: number, orderDirection: desc) { number } burned: validators(where: { burnedAt_not: null }) { number } }
    }`);
    const numbers = (nodes: { number: number }[]) => nodes.map(({ number }) => number);
    expect(epochs.map(({ validators }: typeof past) => numbers(validators))).toEqual([
      [1],
      [1, 2],
      [2],
      [2, 3],
      [],
    ]);
    expect(epochs.map(({ isFinalized }: typeof past) => isFinalized)).toEqual([
      true,
      true,
      true,
      true,
      false,
    ]);
    expect([past.validators, numbers(paged.validators), numbers(paged.burned)]).toEqual([[], [2], [1]]);
  });

  it('sum the stakes, and follow the price and the cooldown', async () => {
    const chain = new SimulatedChain({ nodePrice: 100n, cooldown: 50n });
    const early = chain.mine([mint(1), mint(2), mint(3), activate(1), activate(2), activate(3)]);
    chain.mine([{ kind: 'configure', name: NODE_PRICE, value: 7n }]);
    chain.mine([{ kind: 'configure', name: COOLDOWN, value: 1n }]);
    chain.mine([mint(4), { kind: 'burn', node: 1, owner }, { kind: 'burn', node: 2, owner }]);
    chain.mine([{ kind: 'claim', node: 1, owner, amount: 100n }]);
    const fields =
      'activeNodeCount activeStake totalStake minimumStake unbondingPeriod chainHead isSimulated';
    const { now, then } = await (
      await served(chain)
    ).query(`{ now: network { ${fields} } then: network(block: { number: ${early} }) { ${fields} } }`);
    expect(Object.values(now)).toEqual([1, '107', '207', '7', '1', chain.tip, true]);
    expect(Object.values(then)).toEqual([3, '300', '300', '100', '50', chain.tip, true]);
  });

  it('find the day of a block or a time, and none past what is indexed', async () => {
    const chain = new SimulatedChain();
    chain.mine([assign(1)]);
    const start = chain.mine([{ kind: 'startDay', day: 2 }], { seconds: 100 });
    const { time } = chain;
    const api = await served(chain);
    const dayAt = async (args: string) => (await api.query(`{ dayAt(${args}) { number } }`)).dayAt?.number;
    const blocks = [0, start - 1, start, start + 1].map((block) => `blockNumber: ${block}`);
    const times = [time - 101, time - 1, time, time + 1].map((each) => `timestamp: ${each}`);
    for (const forms of [blocks, times]) {
      expect(await Promise.all(forms.map(dayAt))).toEqual([undefined, 1, 2, undefined]);
    }
    expect((await api.request('{ dayAt { id } }')).errors?.[0].message).toContain('either');
  });
});

it('serves a database that has never been indexed, and says so for `network`', async () => {
  const api = await ownApi(await ownDatabase());
  expect(
    await api.query('{ _meta { block { number hash } deployment hasIndexingErrors } days { id } }'),
  ).toEqual({
    _meta: { block: { number: 0, hash: null }, deployment: '', hasIndexingErrors: false },
    days: [],
  });
  expect((await api.request('{ network { chainId } }')).errors?.[0].message).toContain(
    'Nothing has been indexed',
  );
  const ready = await fetch(`${api.url}/ready`);
  expect([ready.status, await ready.json()]).toMatchObject([503, { ready: false, state: 'empty' }]);
});
