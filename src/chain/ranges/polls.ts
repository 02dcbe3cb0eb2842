import type { Block } from '../parse.js';
import { checkBranch } from './proof.js';
import { type Method, type Scan, type Source, Unproven, witnessRequest } from './scan.js';
import type { RawLog } from '../types.js';
import { type Blocks, queryLogs } from './log-queries.js';

/** How many later polls ask about a poll's blocks again. */
const OVERLAPS = 2;

/** What an earlier poll gave for a block has turned out to be wrong, so that block must be indexed again. */
export class MissedLogs extends Error {
  constructor(readonly block: number) {
    super(`The logs of block ${block} were not as first read`);
  }
}

interface Poll extends Scan {
  /** The logs that the reply has for the blocks of earlier polls, from block `from` on. */
  readonly overlap: { readonly from: number; readonly logs: readonly RawLog[] };
}

const keyOf = ({ blockHash, logIndex }: RawLog): string => `${blockHash}-${logIndex}`;

function firstAbsent(logs: readonly RawLog[], from: readonly RawLog[]): RawLog | undefined {
  const keys = new Set(from.map(keyOf));
  return logs.find((log) => !keys.has(keyOf(log)));
}

/**
 * Reads the blocks that are new since the last poll in two calls, however many they are. No header is read for the
 * blocks without logs. The query also covers the polls before, so what a lagging node left out shows at the next one.
 */
export class Polls implements Method<Poll> {
  readonly spansQueries = true;
  /** Consecutive, and of one branch. */
  #earlier: readonly Scan[] = [];

  /** `takeHead` gives the head that was just read, once: a second try must read it anew, as it may have been replaced. */
  constructor(private readonly takeHead: (number: number) => Block | undefined) {}

  async scan(source: Source, { from, to }: Blocks, signal: AbortSignal): Promise<Poll | null> {
    const last = this.takeHead(to) ?? (await source.rpc.all([witnessRequest(source, to)], signal))[0];
    if (!last) return null;
    const follows = this.#earlier.at(-1)?.to.header.number === from - 1;
    const start = follows
      ? Math.max(this.#earlier[0]?.from ?? from, from - source.limits().provenBlocks)
      : from;
    const logs = await queryLogs(source, source.rpc, { from: start, to }, signal);
    const overlap = { from: start, logs: logs.filter(({ blockNumber }) => blockNumber < from) };
    return { from, to: last, logs: logs.slice(overlap.logs.length), overlap };
  }

  async prove(source: Source, poll: Poll, _watchUntil: number, signal: AbortSignal): Promise<string> {
    const { from, to, overlap } = poll;
    const given = this.#earlier
      .flatMap(({ logs }) => logs)
      .filter(({ blockNumber }) => blockNumber >= overlap.from && blockNumber < from);
    const vanished = firstAbsent(given, overlap.logs);
    const numbers = new Set([from, poll.logs.at(-1)?.blockNumber ?? from, vanished?.blockNumber ?? from]);
    numbers.delete(to.header.number);
    const blocks = new Map([[to.header.number, to]]);
    for (const block of await source.rpc.all(
      [...numbers].map((number) => witnessRequest(source, number)),
      signal,
    )) {
      if (!block) throw new Unproven('a block has gone');
      blocks.set(block.header.number, block);
    }
    checkBranch(poll, blocks);

    const { parentHash } = (blocks.get(from) ?? to).header;
    const earlier = this.#earlier.at(-1)?.to.header.hash === parentHash ? this.#earlier : [];
    // A log that is absent now may only mean that this node lags, unless its block has been replaced.
    const replaced =
      blocks.get(vanished?.blockNumber ?? -1)?.header.hash === vanished?.blockHash ? undefined : vanished;
    const wrong = Math.min(
      ...[replaced, firstAbsent(overlap.logs, given)].map((log) => log?.blockNumber ?? Infinity),
    );
    if (earlier.length > 0 && wrong < from) {
      this.#earlier = [];
      throw new MissedLogs(wrong);
    }
    this.#earlier = [...earlier, poll].slice(-OVERLAPS);
    return parentHash;
  }
}
