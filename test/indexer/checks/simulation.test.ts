// SIMULATION_SEEDS=200 runs many more, and FIRST_SEED says where to begin.
import { describe, expect, it, onTestFinished } from 'vitest';
import { tableOf } from '../../../src/model/definition.js';
import { PolygonStory } from '../../../src/networks/polygon/demo/story.js';
import { Scenario } from '../../../src/networks/powerloom/demo/scenario.js';
import type { Database } from '../../../src/postgres/database.js';
import { identifier, sql } from '../../../src/postgres/sql.js';
import { blockOf } from '../../../src/rules/position.js';
import { Random } from '../../../src/simulator/random.js';
import type { Story } from '../../../src/simulator/story.js';
import { isTouched } from '../../../src/store/checks/results.js';
import type { Faults } from '../../support/faulty-endpoint.js';
import { followChain, indexChain } from '../../support/indexing.js';
import { caughtUp, indexed, scratchDatabase, tablesOf } from '../../support/tables.js';
import { serve } from '../running.js';
import { failuresOf } from './results.js';

const { SIMULATION_SEEDS = 2, FIRST_SEED = 1 } = process.env;
const SEEDS = Array.from({ length: Number(SIMULATION_SEEDS) }, (_, i) => i + Number(FIRST_SEED));

/** Each story has about this many epochs. */
const EPOCHS = 30;
const STORIES: Record<string, (seed: number) => Story> = {
  powerloom: (seed) => new Scenario({ seed, days: 3, epochsPerDay: 10, emptyBlocks: seed % 3 }),
  polygon: (seed) => new PolygonStory({ seed, days: 6, epochsPerDay: 5, nodes: 5, blockSeconds: 1800 }),
};

/** One way of losing logs, or several. A hole is from two to five epochs wide. */
function someLosses(random: Random, blocks: number): Faults {
  const hole = () => {
    const width = Math.ceil((blocks / EPOCHS) * random.between(2, 5));
    const from = random.between(1, blocks - width);
    return { from, to: from + width };
  };
  const losses: Faults[] = [
    { holes: Array.from({ length: random.between(1, 3) }, hole) },
    { holes: [hole()] },
    { noLogsBefore: hole().to },
    { silentCap: { logs: random.between(15, 60), keep: random.pick(['oldest', 'newest'] as const)! } },
  ];
  return {
    ...random.pick(losses),
    ...(random.chance(0.3) && random.pick(losses)),
    zeroBlooms: random.chance(0.4),
    maxRange: random.pick([undefined, random.between(20, 200)]),
  };
}

/** The blocks in which two databases have different rows for a log. */
async function damagedBlocks(database: Database, clean: Database) {
  const rowsOf = (each: Database) =>
    each.read(async (session) => {
      const rows = new Map<string, number>();
      for (const table of each.model.ofKind('log').map(tableOf)) {
        const found = await session.rows<{ id: number; text: string }>(
          sql`SELECT id, t::text AS text FROM ${identifier(table)} t`,
        );
        for (const { id, text } of found) rows.set(table + text, blockOf(id));
      }
      return rows;
    });
  const [ours, theirs] = [await rowsOf(database), await rowsOf(clean)];
  return [...ours, ...theirs].filter(([row]) => !ours.has(row) || !theirs.has(row));
}

describe.each(Object.keys(STORIES))('%s behind an endpoint that loses logs', (network) => {
  it.each(SEEDS)(
    'ends as a clean run does, or with a failed check that covers the damage (seed %i)',
    async (seed) => {
      const random = new Random(seed);
      const story = STORIES[network]!(seed);
      const { chain } = story;
      const blocks = chain.tip;
      const losses = someLosses(random, blocks);
      // What a late start or pruned state lets an index know depends on the head, so then the head stays where it is.
      const isLive = random.chance(0.4);
      const node: Faults = isLive ? {} : { stateDepth: random.pick([undefined, 16]) };
      const options = { fromBlock: isLive ? 1 : random.pick([1, 1, Math.floor(blocks / 2)])! };
      const endpoints = [await serve(chain, { ...node, ...losses }), await serve(chain, node)];
      const urls = endpoints
        .slice(0, random.between(1, 2))
        .map(({ url }) => url)
        .join();
      const database = await scratchDatabase(network);

      if (isLive) {
        chain.setHead(random.between(1, blocks));
        const indexer = followChain(database, urls, options);
        onTestFinished(() => indexer.stop());
        await caughtUp(database, chain);
        chain.setHead();
        await caughtUp(database, chain);
        chain.rewind(blocks - random.between(0, 10));
        story.mineTo(blocks + 1);
        await caughtUp(database, chain);
        await indexer.stop();
      }
      await indexChain(database, urls, options);

      const clean = await indexed(endpoints[1]!.url, options, network);
      expect(await failuresOf(clean)).toEqual([]);
      const failures = await failuresOf(database);
      const setting = JSON.stringify({ blocks, isLive, ...losses, ...node, ...options, failures });
      if (failures.length === 0)
        return expect(await tablesOf(database), setting).toEqual(await tablesOf(clean));
      expect(await tablesOf(database), setting).not.toEqual(await tablesOf(clean));
      const damage = await damagedBlocks(database, clean);
      expect(
        damage.filter(([, block]) => !failures.some((failure) => isTouched(failure, block, block))),
        setting,
      ).toEqual([]);
    },
  );
});
