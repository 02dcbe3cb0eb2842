import type { Workload } from '../chain/workload.js';
import type { Estimate } from '../store/status.js';
import type { Source } from './source.js';

/** A catch-up that ends sooner needs no estimate, and is spared the calls for one. */
const SAMPLE_AFTER_MS = 3_000;
const FEWEST_BLOCKS = 1_000;
/** The rate of calls is taken over this long. */
const WINDOW_MS = 30_000;

/**
 * Estimates a catch-up from the calls that it has left and the rate at which the endpoint takes them. The speed in
 * blocks would mislead, since an empty block costs thousands of times less than a busy one.
 */
export class Estimator {
  #workload: Workload | undefined;
  #isSampling = false;
  /** How many calls had been made at some times since the index fell behind. */
  #counts: { at: number; calls: number }[] = [];
  #lastMove = { block: -1, calls: 0 };

  constructor(
    private readonly source: Source,
    private readonly signal: AbortSignal,
  ) {}

  /** Call it at each commit, and every second or so. Null until enough is known. */
  update(block: number, target: number): Estimate | null {
    if (target - block < (this.#workload ? 1 : FEWEST_BLOCKS)) {
      [this.#workload, this.#counts] = [undefined, []];
      return null;
    }
    const now = {
      at: performance.now(),
      calls: Object.values(this.source.rpc.stats().calls).reduce((sum, count) => sum + count, 0),
    };
    if (block !== this.#lastMove.block) this.#lastMove = { block, calls: now.calls };
    this.#counts.push(now);
    while (now.at - (this.#counts[1]?.at ?? now.at) > WINDOW_MS) this.#counts.shift();
    const [first = now] = this.#counts;
    if (!this.#workload && now.at - first.at >= SAMPLE_AFTER_MS) this.#sample(block, target);
    if (!this.#workload || now.calls === first.calls) return null;

    // The calls since the last commit have gone into the blocks after it.
    const calls = Math.max(0, this.#workload.callsAfter(block) - (now.calls - this.#lastMove.calls));
    const seconds = Math.ceil((calls * (now.at - first.at)) / 1000 / (now.calls - first.calls));
    return calls > 0 ? { calls, seconds } : null;
  }

  #sample(block: number, target: number): void {
    if (this.#isSampling) return;
    this.#isSampling = true;
    this.source.chain
      .workload(this.source.routes.stretches(block + 1, target), this.signal)
      .then((workload) => (this.#workload = workload))
      // What fails here fails in the indexer's own next step too, which reports it.
      .catch(() => undefined)
      .finally(() => (this.#isSampling = false));
  }
}
