// Looks for lost logs by reading blocks in other ways than the first time.
import type { Chain } from '../../chain/chain.js';
import type { Database } from '../../postgres/database.js';
import { type Blocks, type Distrusted, readDistrusted } from '../../store/checks/blocks.js';
import { readAgain } from '../second-reading.js';
import type { Subject } from '../verify/replay.js';
import { joinBlocks } from './locate.js';
import type { Outcome } from './run.js';

/** Reading by hash takes one or two calls for each block. One search reads no more than this many so. */
export const MOST_BLOCKS_BY_HASH = 20_000;

export interface Loss {
  /** The block from which to index again. */
  readonly block: number;
  readonly marks: readonly Distrusted[];
}

const sizeOf = ({ from, to }: Blocks): number => to - from + 1;

/** The readings that found lost logs hold for every later reading of those blocks, by any process. */
const applied = new WeakMap<Chain, Set<string>>();

export async function applyDistrust(database: Database, chain: Chain): Promise<void> {
  const known = applied.get(chain) ?? new Set();
  applied.set(chain, known);
  for (const mark of await database.read(readDistrusted)) {
    const key = JSON.stringify(mark);
    if (!known.has(key)) chain.distrust(mark, mark.care);
    known.add(key);
  }
}

/** The smallest places are read by hash, as far as that is affordable, and all the others together in narrow ranges. */
function planReadings(causes: readonly Blocks[]): Distrusted[] {
  const [byHash, wide]: [Blocks[], Blocks[]] = [[], []];
  let blocksLeft = MOST_BLOCKS_BY_HASH;
  for (const blocks of causes.toSorted((a, b) => sizeOf(a) - sizeOf(b))) {
    blocksLeft -= sizeOf(blocks);
    (blocksLeft >= 0 ? byHash : wide).push(blocks);
  }
  return [
    ...joinBlocks(byHash).map((blocks) => ({ ...blocks, care: 'by-hash' as const })),
    ...joinBlocks(wide).map((blocks) => ({ ...blocks, care: 'narrow' as const })),
  ];
}

/** Searches for lost logs. It remembers where it has looked in vain, so that a lasting failure costs no more calls. */
export class LossFinder {
  readonly #searched = new Set<string>();

  async find(subject: Subject, outcomes: readonly Outcome[]): Promise<Loss | undefined> {
    const found: Distrusted[] = [];
    let first = Infinity;
    for (const blocks of planReadings(outcomes.flatMap(({ causes }) => joinBlocks(causes)))) {
      // A narrow place that has explained itself may explain the wide one around it.
      if (found.some(({ from, to }) => from <= blocks.to && to >= blocks.from)) continue;
      // A place with no end grows with the index, and is still the same place.
      const key = `${blocks.from} ${blocks.to === subject.head.block ? '' : blocks.to}`;
      if (this.#searched.has(key)) continue;
      const wrong = await firstLoss(subject, blocks);
      this.#searched.add(key);
      if (wrong === undefined) continue;
      found.push(blocks);
      first = Math.min(first, wrong);
    }
    if (found.length === 0) return undefined;
    const { startsFromViews, firstBlock } = subject.source.deployment;
    const spoilsStart = startsFromViews && outcomes.some((outcome) => first <= outcome.firstBlock);
    return { block: spoilsStart ? firstBlock : first, marks: found };
  }
}

async function firstLoss({ source, database, head }: Subject, mark: Distrusted): Promise<number | undefined> {
  const trustAgain = source.chain.distrust(mark, mark.care);
  try {
    const span = { from: mark.from, to: mark.to, head: head.block };
    return (await readAgain(source, (work) => database.read(work), span)).wrong;
  } finally {
    trustAgain();
  }
}
