// A small story for each network that has one, so that a test of the engine can run on them all.
import { LivepeerStory } from '../../src/networks/livepeer/demo/story.js';
import { PolygonStory } from '../../src/networks/polygon/demo/story.js';
import { Scenario } from '../../src/networks/powerloom/demo/scenario.js';
import { ADDRESSES as RELAY } from '../../src/networks/symbiotic/demo/contracts.js';
import { SymbioticStory } from '../../src/networks/symbiotic/demo/story.js';
import type { Story } from '../../src/simulator/story.js';

interface Options {
  seed?: number;
  finalityDepth?: number | null;
}

interface SmallStory {
  network: string;
  /** A short chain, in which each of the network's events happens. */
  tell(options?: Options): Story;
  /** A late start: far enough in that a network which can start from views does. */
  lateBlock: number;
  /** The tables in which what a late start can learn depends on the head that it read. */
  followHead?: string[];
  /** For a network with no addresses of its own. */
  contracts?: Record<string, string>;
}

export const STORIES: SmallStory[] = [
  {
    network: 'powerloom',
    tell: (options) =>
      new Scenario({ days: 2, epochsPerDay: 15, emptyBlocks: (options?.seed ?? 0) % 3, ...options }),
    lateBlock: 60,
  },
  {
    network: 'polygon',
    tell: (options) =>
      new PolygonStory({ days: 5, epochsPerDay: 5, nodes: 6, blockSeconds: 1200, ...options }),
    lateBlock: 250,
  },
  {
    network: 'livepeer',
    tell: (options) => new LivepeerStory({ days: 12, nodes: 4, blockSeconds: 800, ...options }),
    lateBlock: 950,
    followHead: ['delegates', 'first_sights', 'nodes', 'signers', 'registry_changes'],
  },
  {
    network: 'symbiotic',
    tell: (options) =>
      new SymbioticStory({ days: 4, epochsPerDay: 2, nodes: 4, blockSeconds: 1200, ...options }),
    lateBlock: 100,
    contracts: { driver: RELAY.driver },
  },
];

/** Each story from its beginning and from a late start. */
export const STARTS = STORIES.flatMap((story) => [
  { ...story, start: 'from the beginning', fromBlock: 1, followHead: undefined },
  { ...story, start: 'from a late start', fromBlock: story.lateBlock },
]);
