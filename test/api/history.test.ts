import { describe, expect, it, onTestFinished } from 'vitest';
import { sql } from '../../src/postgres/sql.js';
import { Random } from '../../src/simulator/random.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import type { Json } from '../support/api.js';
import { followChain, indexChain } from '../support/indexing.js';
import { apiOf } from '../support/schema.js';
import { STARTS } from '../support/stories.js';
import { indexed, scratchDatabase } from '../support/tables.js';
import { dump, ENTITIES, pluralOf } from './evaluator.js';
import { addOddities, ownApi, ownDatabase, sharedWorld } from './world.js';

const world = sharedWorld({ days: 10, epochsPerDay: 7 }, addOddities);
const { chain } = world.scenario;
const SEED = Number(process.env.SEED ?? 1);

const SUMMARY = `query($block: Block_height) {
  network(block: $block) {
    currentDay { id submitted } currentEpoch { id status }
    activeNodeCount activeStake totalStake minimumStake unbondingPeriod timestamp
  }
  _meta(block: $block) { block { number hash timestamp } hasIndexingErrors }
  dayAt(blockNumber: 150, block: $block) { id endBlock }
  epochs(block: $block, where: { status_in: [MISSED, OPEN] }, orderBy: day__submitted) { id validators { id status } }
  nodes(block: $block, orderBy: submitted) { id nodeDays(orderBy: completed) { id } signers { id } }
  days(block: $block, where: { _change_block: { number_gte: 150 } }) { id epochs { id } }
}`;

describe('a past block', () => {
  it('answers as an index that stopped there', async () => {
    // Chain time at a past block is that of its last indexed log, so the two agree on it at a block with one.
    const blocks = chain
      .history()
      .flatMap(({ kind, block }) => (['release', 'submit', 'burn'].includes(kind) ? block : []));
    const starts = chain.history().flatMap(({ kind, block }) => (kind === 'startDay' ? block : []));
    const random = new Random(SEED);
    const drawn = Array.from({ length: 10 }, () => blocks[random.word() % blocks.length]!);
    const stops = new Set([...drawn, starts[2]!, chain.tip - 3, chain.tip - 1].sort((a, b) => a - b));

    const database = await ownDatabase();
    const stopped = await ownApi(database);
    for (const number of stops) {
      await indexChain(database, chain, { toBlock: number });
      // Finality is that of the day on which one asks.
      const past = await dump(world.api, { number }, ['isFinalized']);
      expect(past, `block ${number}`).toEqual(await dump(stopped, undefined, ['isFinalized']));
      const hash = chain.hashOf(number);
      expect(await world.api.query(SUMMARY, { block: { hash } })).toEqual(await stopped.query(SUMMARY));
    }
  });

  it('has `_change_block` pick the rows that differ from those of the block before', async () => {
    // Computed fields may follow other rows, such as a day's missed epochs.
    const computed = ['isFinalized', 'missedEpochCount'];
    const now = await dump(world.api, undefined, computed);
    for (const since of [0.3, 0.7, 0.99].map((part) => Math.floor(chain.tip * part))) {
      const before = await dump(world.api, { number: since - 1 }, computed);
      for (const entity of ENTITIES) {
        const known = new Set(before[entity]!.map((row) => JSON.stringify(row)));
        const differing = now[entity]!.filter((row) => !known.has(JSON.stringify(row)));
        const { rows } = await world.api.query(
          `{ rows: ${pluralOf(entity)}(first: 1000, where: { _change_block: { number_gte: ${since} } }) { id } }`,
        );
        expect(rows, `${entity} since ${since}`).toEqual(differing.map(({ id }) => ({ id })));
      }
    }
  });

  it('is chosen for each root field, by hash before number', async () => {
    const [early, late] = [chain.history()[40]!.block, chain.tip];
    const answer = await world.api.query(`{
      a: _meta(block: { number: ${early} }) { block { number } }
      b: _meta(block: { hash: "${chain.hashOf(early)}", number: 1 }) { block { number } }
      c: _meta(block: { number_gte: ${early} }) { block { number parentHash } }
      d: _meta(block: {}) { block { number } }
    }`);
    expect(Object.values<Json>(answer).map(({ block }) => block.number)).toEqual([early, early, late, late]);
    expect(answer.c.block.parentHash).toBe(chain.hashOf(late - 1));
  });

  it('is refused in the words that subgraph clients match on', async () => {
    const refusal = async (block: string, api = world.api) =>
      (await api.request(`{ days(block: ${block}) { id } }`)).errors?.[0].message;
    const notYet = `has only indexed up to block number ${chain.tip} and data for block number 999999 is therefore not yet available`;
    expect(await refusal('{ number: 999999 }')).toContain(notYet);
    expect(await refusal('{ number_gte: 999999 }')).toContain(notYet);
    expect(await refusal(`{ hash: "0x${'ab'.repeat(32)}" }`)).toContain('no block with that hash found');
    expect(await refusal('{ number: -1 }')).toContain('only has data starting at block number 0');
    expect(await world.api.query('{ days(block: { number: 0 }) { id } }')).toEqual({ days: [] });

    const database = await ownDatabase();
    await indexChain(database, chain, { fromBlock: 100 });
    expect(await refusal('{ number: 99 }', await ownApi(database))).toContain(
      'only has data starting at block number 100 and data for block number 99 is therefore not available',
    );
  });
});

it.each(STARTS)(
  '$network $start answers at a past block as an index that stopped there',
  async ({ network, tell, contracts, fromBlock }) => {
    const { chain } = tell({ seed: SEED });
    const served = await apiOf(network);
    const whole = await indexed(chain, { contracts, fromBlock }, network);
    const api = await ownApi(whole);
    // Chain time at a past block is that of the last block in which a handler ran.
    const handled = await whole.read((session) =>
      session.rows<{ number: number }>(
        sql`SELECT number FROM blocks WHERE number >= ${fromBlock} ORDER BY 1`,
      ),
    );
    const random = new Random(SEED);
    const stops = new Set(
      Array.from({ length: 4 }, () => random.pick(handled)!.number).sort((a, b) => a - b),
    );

    const database = await scratchDatabase(network);
    const stopped = await ownApi(database);
    for (const number of stops) {
      await indexChain(database, chain, { contracts, fromBlock, toBlock: number });
      const past = await dump(api, { number }, ['isFinalized'], served);
      expect(past, `block ${number}`).toEqual(await dump(stopped, undefined, ['isFinalized'], served));
    }
    expect((await dump(stopped, undefined, [], served)).Submission).not.toEqual([]);
  },
);

it('never mixes two blocks in one answer while the indexer writes', async () => {
  const scenario = new Scenario({ days: 1 });
  const database = await ownDatabase();
  const indexer = followChain(database, scenario.chain);
  onTestFinished(() => indexer.stop());
  const api = await ownApi(database);
  const counts = Array.from({ length: 20 }, (_, i) => `c${i}: submissionsConnection { totalCount }`);
  for (const heads = new Set(); heads.size < 12;) {
    scenario.mineEpochs(1);
    const { _meta, days, ...totals } = await api.query(
      `{ _meta { block { number } } ${counts.join(' ')} days { submitted completed } }`,
    );
    const logged = scenario.chain
      .history({ to: _meta.block.number })
      .filter(({ kind }) => ['submit', 'complete'].includes(kind));
    const summed = days.reduce((sum: number, day: Json) => sum + day.submitted + day.completed, 0);
    expect(new Set([summed, ...Object.values<Json>(totals).map(({ totalCount }) => totalCount)])).toEqual(
      new Set([logged.length]),
    );
    heads.add(_meta.block.number);
  }
});
