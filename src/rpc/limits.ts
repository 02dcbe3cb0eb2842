import { AdaptiveLimit } from './adaptive-limit.js';
import type { FaultKind } from './faults.js';
import type { Answer } from './replies.js';
import type { Call } from './request.js';

/** Larger batches are no faster, and their replies only take more memory. */
const MAX_BATCH_CALLS = 250;
/** Bounds the work that one query can cost a node when an empty stretch turns dense. */
const MAX_RANGE_BLOCKS = 512_000;
const MAX_RANGE_LOGS = 10_000;

/** Faults that may or may not be about size, and what each weighs. Waiting for a third time-out would take too long. */
const VAGUE: Partial<Record<FaultKind, number>> = { unknown: 1, timeout: 2 };

/** The largest of 1, 2, 5, 10, 20, 50 and so on that is under `size`. Providers' limits are round numbers. */
function roundBelow(size: number): number {
  const power = 10 ** (String(size - 1).length - 1);
  return [5, 2, 1].map((digit) => digit * power).find((round) => round < size) ?? 1;
}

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
    this.rangeBlocks = new AdaptiveLimit(MAX_RANGE_BLOCKS, remembered?.rangeBlocks, roundBelow);
    this.rangeLogs = new AdaptiveLimit(MAX_RANGE_LOGS, remembered?.rangeLogs);
  }

  learnt(): EndpointLimits {
    const { batchCalls, rangeBlocks, rangeLogs } = this;
    const entries = Object.entries({ batchCalls, rangeBlocks, rangeLogs });
    return Object.fromEntries(entries.flatMap(([name, { learnt }]) => (learnt ? [[name, learnt]] : [])));
  }

  /** Whether a fault that befell all of `calls` is put down to their being a batch. A vague one must repeat. */
  blamesBatch(calls: readonly Call[], kind: FaultKind): boolean {
    if (calls.length === 1) return false;
    if (kind === 'batch') return true;
    // A node that takes no batches may say so in any words, even those for a missing method.
    const untried = !this.batchCalls.hasServed(calls.length);
    const hasRange = calls.some(({ blocks = 0 }) => blocks > 1);
    if (kind === 'size') return !hasRange;
    const isSuspect = !hasRange || (untried && kind === 'unknown');
    const weight = VAGUE[kind];
    // A missing method is final, so there is no second refusal to wait for.
    if (kind === 'unsupported') return untried;
    return isSuspect && weight !== undefined && this.batchCalls.doubt(calls.length, weight);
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
      else if (blocks === undefined && (kind === 'size' || (kind === 'timeout' && served > 0))) overflowed++;
    });
    this.#doubtRange(calls, answers);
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
    if (kind === 'range') this.rangeBlocks.refused(blocks, limit);
  }

  /** A request counts once, however many queries fail with it. A slow spell says nothing against a size that was served. */
  #doubtRange(calls: readonly Call[], answers: readonly Answer[]): void {
    for (const [index, { blocks }] of calls.entries()) {
      const kind = answers[index]?.fault?.kind;
      const weight = kind && VAGUE[kind];
      if (blocks === undefined || !weight || (kind === 'timeout' && this.rangeBlocks.hasServed(blocks)))
        continue;
      if (this.rangeBlocks.doubt(blocks, weight)) this.rangeBlocks.refused(blocks);
      return;
    }
  }
}
