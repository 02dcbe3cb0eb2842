// SIMULATION_SEEDS=200 runs many more. The seed fixes the chain and the order of events, not the timing between them.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Node } from '../../src/model/node.js';
import type { Database } from '../../src/postgres/database.js';
import { ADDRESSES } from '../../src/networks/powerloom/demo/deployment.js';
import { Random } from '../../src/simulator/random.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { type Faults, FLAKY, startFaultyEndpoint } from '../support/faulty-endpoint.js';
import { followChain } from '../support/indexing.js';
import { WORDINGS } from '../support/refusals.js';
import { STARTS } from '../support/stories.js';
import { caughtUp, cutWriterOff, indexed, rows, scratchDatabase, tablesOf } from '../support/tables.js';
import { KEY_1, startDay, submit } from './cast.js';
import { rawLog } from './raw-log.js';

const SEEDS = Array.from({ length: Number(process.env.SIMULATION_SEEDS ?? 1) }, (_, i) => i + 1);
const STEPS = 30;

function someFaults(random: Random): Faults {
  const maybe = (faults: Faults) => (random.between(0, 1) ? faults : {});
  return {
    wording: random.pick(Object.keys(WORDINGS)) as Faults['wording'],
    ...maybe({ ...FLAKY, hang: 0.002, retryAfter: 0 }),
    ...maybe({ maxRange: random.between(20, 200) }),
    ...maybe({ maxResults: random.between(30, 300) }),
    ...maybe({ maxBatch: random.pick([0, 3, 10, 50]) }),
    ...maybe({
      lag: {
        blocks: random.between(1, 100),
        chance: 0.3,
        per: random.pick(['request', 'call'] as const),
        pastHead: random.pick(['cut', 'empty', 'error'] as const),
      },
    }),
  };
}

/** Logs that no contract would emit. Only a story that is scripted log by log can have them. */
function oddLogs(scenario: Scenario, random: Random) {
  scenario.chain.mine([
    { kind: 'submit', epoch: 999_999, sender: KEY_1, cid: Uint8Array.of(0, 0xff) },
    { ...rawLog('EpochReleased', [ADDRESSES.dataMarket, 1, 1, 1, 1]), data: '0x' },
    startDay(scenario.day + random.pick([0, 2])!),
    submit(random.between(1, 30)),
  ]);
}

/** Every table but some, and the nodes' stakes at the head. */
async function outcomeOf(database: Database, leaveOut: string[]) {
  const tables = Object.entries(await tablesOf(database)).filter(([name]) => !leaveOut.includes(name));
  const nodes = (await rows(database, Node)).map(({ id, status, stake, delegatedStake }) => [
    id,
    status,
    stake,
    delegatedStake,
  ]);
  return { tables: Object.fromEntries(tables), nodes };
}

const RUNS = SEEDS.flatMap((round) =>
  STARTS.map((start, index) => ({ ...start, seed: 100 * round + index })),
);

it.each(RUNS)(
  '$network $start ends as a clean run does, through faults, forks and restarts (seed $seed)',
  async ({ network, tell, contracts, fromBlock, followHead = [], seed }) => {
    const random = new Random(seed);
    const finalityDepth = random.pick([null, 40, 150])!;
    const story = tell({ seed, finalityDepth });
    const { chain } = story;
    const grow = (most: number) => story.mineTo(chain.tip + random.between(0, most));
    const options = { contracts, fromBlock, timeoutMs: 1000 };
    const database = await scratchDatabase(network);
    const endpoints = [
      await startFaultyEndpoint(chain, someFaults(random), seed),
      await startFaultyEndpoint(chain, someFaults(random), -seed),
    ];
    const urls = endpoints.map(({ url }) => url).join();
    const start = () =>
      followChain(database, urls, { ...options, chunkBlocks: random.pick([7, 50, undefined]) });
    let indexers = [start(), start()];
    onTestFinished(async () => {
      await Promise.allSettled(indexers.map((indexer) => indexer.stop()));
      await Promise.all(endpoints.map((endpoint) => endpoint.close()));
    });

    let highest = chain.tip;
    const events = [
      () => grow(80),
      () => grow(10),
      () => chain.skip(random.between(1, 30), { seconds: chain.options.blockSeconds > 0 ? 0 : 1 }),
      function fork() {
        const floor = Math.max(0, highest - (finalityDepth ?? 250));
        chain.rewind(random.between(Math.min(floor, chain.tip), chain.tip));
        grow(100);
      },
      () => (story instanceof Scenario ? oddLogs(story, random) : grow(30)),
      () => random.pick(endpoints)!.heal(),
      () => random.pick(endpoints)!.set(someFaults(random)),
      async function outage() {
        const endpoint = random.pick(endpoints)!;
        endpoint.down();
        await sleep(50);
        endpoint.up();
      },
      () => cutWriterOff(database),
      async function restart() {
        await indexers[0]!.stop();
        indexers = [indexers[1]!, start()];
      },
    ];
    for (let step = 0; step < STEPS; step++) {
      await random.pick(events)!();
      highest = Math.max(highest, chain.tip);
      // Now and then the next event waits for the indexer, so that forks strike what it has committed.
      if (chain.tip === highest && random.between(0, 3) === 0) await caughtUp(database, chain);
      else await sleep(random.between(0, 40));
    }

    story.mineTo(highest + 1);
    await caughtUp(database, chain);
    await Promise.all(indexers.map((indexer) => indexer.stop()));
    const clean = await indexed(chain, options, network);
    expect(await outcomeOf(database, followHead)).toEqual(await outcomeOf(clean, followHead));
  },
);
