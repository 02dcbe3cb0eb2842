// A bound on one of an epoch's steps bounds the others to within 1000 blocks, but for the epochs that took longer.
import { expect, it } from 'vitest';
import type { Json } from '../support/api.js';
import { dump, page } from './evaluator.js';
import { sharedWorld } from './world.js';

const world = sharedWorld({ days: 1, epochsPerDay: 2 }, ({ chain, day }) => {
  const release = (epoch: number) => ({ kind: 'release', epoch }) as const;
  const assign = (epoch: number) => ({ kind: 'assign', epoch, validatorCount: 3, seed: 1n }) as const;
  const blocks = [
    [release(901), assign(902)],
    [release(903), assign(903)],
    [{ kind: 'startDay', day: day + 1 } as const, release(904)],
    [release(905), assign(905)],
    [assign(901), release(906)],
    [{ kind: 'startDay', day: day + 2 } as const, release(902), assign(907)],
  ];
  for (const actions of blocks) {
    chain.skip(1500, { seconds: 1500 });
    chain.mine(actions);
  }
  chain.skip(900, { seconds: 900 });
  chain.mine([assign(906), release(907)]);
});

const KEYS = ['blockNumber', 'day', 'releasedAt', 'assignedAt'];

it.each([0, 3000])('leaves out no epoch, %i blocks before the head', async (back) => {
  const block = { number: world.scenario.chain.tip - back };
  const tables = await dump(world.api, block);
  const epochs = tables.Epoch!;
  const filters = KEYS.flatMap((name) =>
    [...new Set(epochs.flatMap((epoch) => (epoch.id > 900 && epoch[name]) || []))].flatMap((value) =>
      ['_gte', '_lte'].map((suffix) => ({ [name + suffix]: value })),
    ),
  );
  expect(filters.length).toBeGreaterThan(20);
  const lists = KEYS.map((key) => `${key}: epochs(where: $where, orderBy: ${key}, block: $block) { id }`);
  for (const where of [...filters, { status: 'OPEN' }, { day: '999' }]) {
    const answer = await world.api.query(
      `query($where: Epoch_filter, $block: Block_height) { ${lists.join(' ')} }`,
      { where, block },
    );
    expect(
      KEYS.map((key) => answer[key].map(({ id }: Json) => id)),
      JSON.stringify(where),
    ).toEqual(KEYS.map((orderBy) => page(tables, 'Epoch', epochs, { where, orderBy })));
  }
});

it('finds a change however long after the release it came', async () => {
  const since = world.scenario.chain.tip - 2500;
  for (const key of KEYS) {
    const { epochs } = await world.api.query(
      `{ epochs(where: { _change_block: { number_gte: ${since} } }, orderBy: ${key}) { id } }`,
    );
    expect(
      epochs.map(({ id }: Json) => id),
      key,
    ).toEqual(expect.arrayContaining(['901', '902', '906', '907']));
  }
});
