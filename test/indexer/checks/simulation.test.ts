// The networks take the seeds in turn. SIMULATION_SEEDS=200 runs many more, and FIRST_SEED says where to begin.
import { expect, it, onTestFinished } from 'vitest';
import { tableOf } from '../../../src/model/definition.js';
import type { Database } from '../../../src/postgres/database.js';
import { identifier, sql } from '../../../src/postgres/sql.js';
import { blockOf } from '../../../src/rules/position.js';
import { Random } from '../../../src/simulator/random.js';
import { isTouched } from '../../../src/store/checks/results.js';
import type { Faults } from '../../support/faulty-endpoint.js';
import { followChain, indexChain } from '../../support/indexing.js';
import { eventually } from '../../support/cli.js';
import { STORIES } from '../../support/stories.js';
import { cursorOf, indexed, rows, scratchDatabase, tablesOf } from '../../support/tables.js';
import { serve } from '../running.js';
import { failuresOf } from './results.js';

const { SIMULATION_SEEDS = STORIES.length, FIRST_SEED = 1 } = process.env;
const SEEDS = Array.from({ length: Number(SIMULATION_SEEDS) }, (_, i) => i + Number(FIRST_SEED));

/**
 * One way of losing logs, or several. A hole takes the starts of one to four indexed epochs, and some blocks on either
 * side. A smaller one may leave no trace in any view: see docs/operating/checks.md.
 */
function someLosses(random: Random, epochStarts: number[], head: number): Faults {
  const hole = () => {
    const first = random.between(0, epochStarts.length - 1);
    const last = Math.min(first + random.between(0, 3), epochStarts.length - 1);
    return {
      from: random.between((epochStarts[first - 1] ?? 0) + 1, epochStarts[first]!),
      to: random.between(epochStarts[last]!, (epochStarts[last + 1] ?? head + 1) - 1),
    };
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

async function simulate({ network, tell, lateBlock, contracts }: (typeof STORIES)[number], seed: number) {
  const random = new Random(seed);
  const story = tell({ seed });
  const { chain } = story;
  const blocks = chain.tip;
  // What a late start or pruned state lets an index know depends on the head, so then the head stays where it is.
  const isLive = random.chance(0.3);
  const node: Faults = isLive ? {} : { stateDepth: random.pick([undefined, 16]) };
  const options = { contracts, fromBlock: isLive ? 1 : random.pick([1, 1, lateBlock])! };
  const sound = await serve(chain, node);
  const clean = await indexed(sound.url, options, network);

  const epochStarts = [...new Set((await rows(clean, 'EpochRelease')).map(({ id }) => blockOf(id)))];
  const losses = someLosses(random, epochStarts, blocks);
  const lossy = await serve(chain, { ...node, ...losses });
  const urls = random.pick([lossy.url, `${lossy.url},${sound.url}`])!;
  const database = await scratchDatabase(network);
  const stops: string[] = [];
  const noteStop = (error: Error) => void stops.push(error.message);
  if (isLive) {
    chain.setHead(random.between(1, blocks));
    const indexer = followChain(database, urls, options);
    indexer.done.catch(noteStop);
    onTestFinished(() => indexer.stop().catch(() => {}));
    const settled = () =>
      eventually(async () =>
        expect(stops.length > 0 || (await cursorOf(database)).hash === chain.hashOf(chain.head)).toBe(true),
      );
    await settled();
    chain.setHead();
    await settled();
    chain.rewind(blocks - random.between(0, 10));
    story.mineTo(blocks + 1);
    await settled();
    await indexer.stop().catch(() => {});
    await indexChain(clean, sound.url, options);
  }
  await indexChain(database, urls, options).catch(noteStop);

  const failures = await failuresOf(database);
  const setting = JSON.stringify({ blocks, isLive, urls, ...losses, ...node, ...options, stops, failures });
  expect(await failuresOf(clean), setting).toEqual([]);
  // It may only stop, and say why, where no URL has the logs.
  if (stops.length > 0) expect([urls, 'noLogsBefore' in losses], setting).toEqual([lossy.url, true]);
  if (stops.length > 0 && (await cursorOf(database)).hash === null) return 'refused to start';
  const damage = await damagedBlocks(database, clean);
  if (failures.length === 0) {
    expect(damage, setting).toEqual([]);
    expect(await tablesOf(database), setting).toEqual(await tablesOf(clean));
    return 'equal to a clean run';
  }
  expect(
    damage.filter(([, block]) => !failures.some((failure) => isTouched(failure, block, block))),
    setting,
  ).toEqual([]);
  return damage.length > 0 ? 'a failed check covers the damage' : 'a failed check, and no damaged log';
}

it.for(SEEDS.map((seed) => ({ seed, ...STORIES[seed % STORIES.length]! })))(
  '$network, with lost logs, ends as a clean run does or with a failed check that covers the damage (seed $seed)',
  async (story, { annotate }) => {
    await annotate(await simulate(story, story.seed));
  },
);
