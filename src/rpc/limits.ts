import { AdaptiveLimit } from './adaptive-limit.js';
import type { FaultKind } from './faults.js';
import type { Answer } from './replies.js';
import type { Call } from './request.js';

/** Larger batches are no faster, and their replies only take more memory. */
const MAX_BATCH_CALLS = 250;
/** Bounds the work that one query can cost a node when an empty stretch turns dense. */
const MAX_RANGE_BLOCKS = 512_000;
const MAX_RANGE_LOGS = 10_000;

const BLAMES_BATCH = new Set<FaultKind>(['size', 'timeout', 'unknown']);
const BLAMES_RANGE = new Set<FaultKind>(['range', 'timeout', 'unknown']);

export interface EndpointLimits {
  readonly batchCalls?: number;
  readonly rangeBlocks?: number;
  readonly rangeLogs?: number;
}

/** Plain JSON, by the origin of each URL, so it holds no key. */
export type LearntLimits = Readonly<Record<string, EndpointLimits>>;

/** How much one endpoint takes at a time, learnt from what it serves and refuses. */
export class Limits {
  readonly batchCalls: AdaptiveLimit;
  readonly rangeBlocks: AdaptiveLimit;
  readonly rangeLogs: AdaptiveLimit;

  constructor(remembered: EndpointLimits | undefined, callsPerSecond = Infinity) {
    const maxBatch = Math.min(MAX_BATCH_CALLS, Math.max(1, Math.floor(callsPerSecond)));
    this.batchCalls = new AdaptiveLimit(maxBatch, remembered?.batchCalls);
    this.rangeBlocks = new AdaptiveLimit(MAX_RANGE_BLOCKS, remembered?.rangeBlocks);
    this.rangeLogs = new AdaptiveLimit(MAX_RANGE_LOGS, remembered?.rangeLogs);
  }

  learnt(): EndpointLimits {
    const { batchCalls, rangeBlocks, rangeLogs } = this;
    const entries = Object.entries({ batchCalls, rangeBlocks, rangeLogs });
    return Object.fromEntries(entries.flatMap(([name, { learnt }]) => (learnt ? [[name, learnt]] : [])));
  }

  /** Whether a fault that befell all of `calls` is put down to their being a batch. */
  blamesBatch(calls: readonly Call[], kind: FaultKind): boolean {
    if (calls.length === 1) return false;
    if (kind === 'batch') return true;
    // A node that takes no batches may say so in any words, even those for a missing method.
    const untried = !this.batchCalls.hasServed(calls.length);
    if (untried && (kind === 'unknown' || kind === 'unsupported')) return true;
    return BLAMES_BATCH.has(kind) && !calls.some(({ blocks = 0 }) => blocks > 1);
  }

  learn(calls: readonly Call[], answers: readonly Answer[]): void {
    let [served, overflowed] = [0, 0];
    let stated: number | undefined;
    answers.forEach((answer, index) => {
      const blocks = calls[index]?.blocks;
      const kind = answer.fault?.kind;
      if (blocks !== undefined) this.#learnRange(blocks, answer);
      if (kind === undefined) served++;
      else if (kind === 'batch') [overflowed, stated] = [overflowed + 1, answer.fault?.limit];
      else if (blocks === undefined && (kind === 'size' || kind === 'timeout')) overflowed++;
    });
    const hasRange = calls.some(({ blocks }) => blocks !== undefined);
    const tooMany = hasRange ? answers.some(({ fault }) => fault?.kind === 'batch') : overflowed > 0;
    if (tooMany && calls.length > 1) this.batchCalls.refused(calls.length, served || stated);
    else if (served * 2 >= calls.length) this.batchCalls.served(calls.length);
  }

  #learnRange(blocks: number, answer: Answer): void {
    if (answer.fault === undefined) {
      this.rangeBlocks.served(blocks);
      // Ranges aim well under the limit on logs, so a reply half as large counts as one at the limit.
      if (Array.isArray(answer.result)) this.rangeLogs.served(answer.result.length * 2);
      return;
    }
    const { kind, limit } = answer.fault;
    if (kind === 'results' && limit !== undefined) this.rangeLogs.refused(Infinity, limit);
    if (BLAMES_RANGE.has(kind)) this.rangeBlocks.refused(blocks, kind === 'range' ? limit : undefined);
  }
}
