import type { Fault } from '../rpc/faults.js';
import type { RawLog } from './types.js';

/** The limit of Powerloom's public endpoint. */
const FIRST_BLOCKS = 2_000;
const GROWTH = 8;
/** A few logs, such as those of a deployment, are often the start of many. */
const REACH_AFTER_LOGS = 8_000;
/** The share of the limit on logs that a range aims at, which leaves room for denser stretches, and keeps replies small. */
const FILL = 0.3;
/** Nothing is known of blocks not yet scanned, so only this many are asked for at once, unless in one query. */
export const UNSCANNED_BLOCKS = 64_000;
/** The JSON of an ordinary log, in bytes. */
const LOG_BYTES = 600;

/** What logs cost to hold, counted in ordinary logs: one with a huge string counts as many. */
export function weightOf(logs: readonly RawLog[]): number {
  return logs.reduce((sum, { data }) => sum + Math.max(1, data.length / LOG_BYTES), 0);
}

/** Chooses how many blocks to ask for, from the density of the last reply and from refusals. */
export class RangeSizer {
  #reach = FIRST_BLOCKS;
  #logsPerBlock = 0;
  /** A range that was refused: until it is behind us, ranges stay well under its size. */
  #refused = { to: -1, blocks: Infinity };

  constructor(
    private readonly limits: () => { blocks: number; logs: number },
    private readonly maxBlocks = Infinity,
  ) {}

  blocksFrom(from: number): number {
    const { blocks, logs } = this.limits();
    const cautious = from <= this.#refused.to ? this.#refused.blocks : Infinity;
    const filled = (logs * FILL) / this.#logsPerBlock;
    return Math.max(1, Math.floor(Math.min(this.#reach, filled, cautious, blocks, this.maxBlocks)));
  }

  expectedWeight(blocks: number): number {
    return blocks * this.#logsPerBlock;
  }

  scanned(blocks: number, weight: number): void {
    this.#reach = Math.min(Math.max(FIRST_BLOCKS, blocks * GROWTH), weight > 0 ? REACH_AFTER_LOGS : Infinity);
    // A block or two at the head says little about density.
    const trust = Math.min(1, blocks / 100);
    this.#logsPerBlock += trust * (weight / blocks - this.#logsPerBlock);
  }

  refused(from: number, to: number, { kind, limit = Infinity }: Fault): void {
    const blocks = to - from + 1;
    // A leap over empty blocks that lands in dense ones is far too long, and each refusal costs the node dearly.
    const smaller = blocks / (blocks > UNSCANNED_BLOCKS ? GROWTH : 2);
    this.#refused = { to, blocks: kind === 'range' && limit < blocks ? limit : smaller };
  }
}
