import type { Fault } from '../../rpc/faults.js';
import type { Source } from './scan.js';
import type { LogQuery, RawLog } from '../types.js';

/** A common limit of public endpoints. */
const FIRST_BLOCKS = 2_000;
const GROWTH = 8;
/** A few logs, such as those of a deployment, are often the start of many. */
const REACH_AFTER_LOGS = 8_000;
/** The share of the limit on logs that a range aims at, which leaves room for denser stretches, and keeps replies small. */
const FILL = 0.3;
/** Nothing is known of blocks not yet scanned, so only this many are asked for at once, unless in one query. */
export const UNSCANNED_BLOCKS = 64_000;
/** What is held ahead of the consumer, in ordinary logs: some 25 MB. */
export const MAX_WEIGHT_AHEAD = 24_000;
/** Where a range may be wider than a query, this many queries share its two headers. */
export const QUERIES_PER_RANGE = 32;
/** An endpoint that takes wider queries than this gets one to a range. */
export const WIDEST_SHARED_QUERY = 100_000;
/** A reply that lag cut short looks like a capped one, and must not make ranges tiny. */
const LOWEST_CAP = 100;
/** The JSON of an ordinary log, in bytes. */
const LOG_BYTES = 600;
/** A transaction's input is fetched after its log, so its size is a guess: 10 KB, as hex. */
const INPUT_WEIGHT = 20_000 / LOG_BYTES;

/** What logs cost to hold, counted in ordinary logs: one with a huge string counts as many. */
export function weightOf(logs: readonly RawLog[], query: LogQuery): number {
  const inputOf = (log: RawLog): number => (query.needs(log)?.transaction === 'input' ? INPUT_WEIGHT : 0);
  return logs.reduce((sum, log) => sum + Math.max(1, log.data.length / LOG_BYTES) + inputOf(log), 0);
}

/** Chooses how many blocks to ask for, from the density of the last reply and from refusals. */
export class RangeSizer {
  #reach = FIRST_BLOCKS;
  #logsPerBlock = 0;
  /** A range that was refused: until it is behind us, ranges stay well under its size. */
  #refused = { to: -1, blocks: Infinity };
  /** The length at which replies were seen to be cut short. */
  #logCap = Infinity;
  #hasScanned = false;

  blocksFrom(from: number, { method, limits }: Source): number {
    const { blocks, provenBlocks, logs } = limits();
    const isShared = method.spansQueries === true && provenBlocks <= WIDEST_SHARED_QUERY;
    const widest = isShared ? provenBlocks * QUERIES_PER_RANGE : blocks;
    // Where the endpoint's limit keeps each query small, a range need not feel its way.
    const reach = isShared && this.#hasScanned ? widest : this.#reach;
    const cautious = from <= this.#refused.to ? this.#refused.blocks : Infinity;
    const isExplained = isShared && cautious === provenBlocks;
    const filled = (Math.min(logs, this.#logCap) * FILL) / this.#logsPerBlock;
    const size = Math.max(
      1,
      Math.floor(
        Math.min(reach, filled, isExplained ? Infinity : cautious, widest, method.maxBlocks ?? Infinity),
      ),
    );
    return isShared && size > provenBlocks ? size - (size % provenBlocks) : size;
  }

  expectedWeight(blocks: number): number {
    return blocks * this.#logsPerBlock;
  }

  scanned(blocks: number, weight: number): void {
    if (weight === 0) this.#reach = Math.max(FIRST_BLOCKS, blocks * GROWTH);
    else this.#reach = Math.max(REACH_AFTER_LOGS, this.#logsPerBlock > 0 ? blocks * 2 : 0);
    this.#hasScanned = true;
    // A block or two at the head says little about density.
    const trust = Math.min(1, blocks / 100);
    this.#logsPerBlock += trust * (weight / blocks - this.#logsPerBlock);
  }

  refused(from: number, to: number, { kind, limit = Infinity }: Fault): void {
    const blocks = to - from + 1;
    // A wide range that ends in dense blocks is far too long, and each refusal costs the node dearly.
    const smaller = blocks / (blocks > UNSCANNED_BLOCKS ? GROWTH : 2);
    this.#refused = { to, blocks: kind === 'range' && limit < blocks ? limit : smaller };
    if (kind === 'results') this.#logCap = Math.max(limit, LOWEST_CAP);
  }
}
