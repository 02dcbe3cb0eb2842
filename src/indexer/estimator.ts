import type { Workload } from '../chain/workload.js';
import { SECONDS_IN_DAY } from '../rules/calendar.js';
import { sum } from '../rules/statistics.js';
import type { Estimate } from '../store/status.js';
import { formatDuration } from '../support/duration.js';
import type { Job } from './leader.js';

/** A catch-up that ends sooner needs no estimate, and is spared the calls for one. */
const SAMPLE_AFTER_MS = 3_000;
const FEWEST_BLOCKS = 1_000;
/** The rate of calls is taken over this long. */
const WINDOW_MS = 30_000;
/** Under this many calls a second, work is held up by something that says nothing of how long it will take. */
const SLOWEST_RATE = 0.5;
/** A catch-up that takes longer gets a warning, once the rate has been watched for a while. */
const LONG_SECONDS = 30 * 60;
const WARN_AFTER_MS = 8_000;
/** The chain's pace is taken from its newest blocks. */
const PACE_BLOCKS = 100_000;
const SHORTER_DAYS = [14, 7, 3, 1];

/**
 * Estimates a catch-up from the calls that it has left and the rate at which the endpoint takes them. The speed in
 * blocks would mislead, since an empty block costs thousands of times less than a busy one.
 */
export class Estimator {
  #workload: Workload | undefined;
  #isSampling = false;
  #blocksPerDay = Infinity;
  #hasWarned = false;
  /** The calls made and the block reached, at some times since the index fell behind. */
  #counts: { at: number; calls: number; block: number }[] = [];
  #lastMove = { block: -1, calls: 0 };

  constructor(private readonly job: Pick<Job, 'source' | 'logger' | 'signal'>) {}

  /** Call it at each commit, and every second or so. Null until enough is known. */
  update(indexed: number, target: number): Estimate | null {
    const { rpc, deployment } = this.job.source;
    const block = Math.max(indexed, deployment.firstBlock - 1);
    if (target - block < (this.#workload ? 1 : FEWEST_BLOCKS)) {
      [this.#workload, this.#counts] = [undefined, []];
      return null;
    }
    const now = {
      at: performance.now(),
      block,
      calls: sum(Object.values(rpc.stats().calls)),
    };
    if (block !== this.#lastMove.block) this.#lastMove = { block, calls: now.calls };
    this.#counts.push(now);
    while (now.at - (this.#counts[1]?.at ?? now.at) > WINDOW_MS) this.#counts.shift();
    const [first = now] = this.#counts;
    if (!this.#workload && now.at - first.at >= SAMPLE_AFTER_MS) this.#sample(block, target);
    if (!this.#workload) return null;
    // Where the processor is the limit, few calls are made while what was fetched ahead is being indexed.
    const indexedCalls = this.#workload.callsAfter(first.block) - this.#workload.callsAfter(block);
    const perSecond = (1000 * Math.max(now.calls - first.calls, indexedCalls)) / (now.at - first.at);
    if (!(perSecond >= SLOWEST_RATE)) return null;

    // A start from the views first reads the logs backwards from the head.
    const backwards =
      deployment.startsFromViews && indexed < deployment.firstBlock
        ? this.#workload.queriesFor(target - block)
        : 0;
    // The calls since the last commit have gone into the blocks after it.
    const calls = Math.ceil(
      backwards + this.#workload.callsAfter(block) - (now.calls - this.#lastMove.calls),
    );
    const estimate = { calls, seconds: Math.ceil(calls / perSecond) };
    if (!this.#hasWarned && estimate.seconds > LONG_SECONDS && now.at - first.at >= WARN_AFTER_MS) {
      this.#hasWarned = true;
      this.job.logger.warn(estimate, this.#warning(this.#workload, estimate, block, target));
    }
    return calls > 0 ? estimate : null;
  }

  #warning(workload: Workload, { calls, seconds }: Estimate, block: number, target: number): string {
    const { rpc, network } = this.job.source;
    const [callsText, rangeText] = [calls, rpc.rangeLimits().provenBlocks].map((count) =>
      count.toLocaleString('en-US'),
    );
    const fact =
      `Catching up will take about ${formatDuration(seconds)} and ${callsText} RPC calls, ` +
      `at ${Math.round(calls / seconds)} calls a second and up to ${rangeText} blocks in a log query.`;
    const choices = SHORTER_DAYS.map((days) => {
      // It starts at a midnight, so on average half a day earlier.
      const blocks =
        (days + 0.5 + (network.start?.lookBackSeconds ?? 0) / SECONDS_IN_DAY) * this.#blocksPerDay;
      const queries = workload.queriesFor(network.start ? blocks : Math.max(0, target - blocks - block));
      return {
        days,
        seconds: Math.ceil(((workload.callsAfter(target - blocks) + queries) * seconds) / calls),
      };
    });
    const choice =
      choices.find((shorter) => shorter.seconds < Math.min(LONG_SECONDS, seconds / 2)) ?? choices.at(-1);
    if (!choice || !(choice.seconds < seconds / 2)) return `${fact} A faster endpoint would shorten that.`;
    return (
      `${fact} A new database with --since ${choice.days}d would take about ${formatDuration(choice.seconds)}, ` +
      'and can be given an earlier --since later.'
    );
  }

  /** What fails here fails in the indexer's own next step too, which reports it. */
  #sample(block: number, target: number): void {
    if (this.#isSampling) return;
    this.#isSampling = true;
    const { chain, routes } = this.job.source;
    const earlier = Math.max(block + 1, target - PACE_BLOCKS);
    Promise.all([
      chain.workload(routes.stretches(block + 1, target), this.job.signal),
      chain.requireHeader(earlier),
      chain.requireHeader(target),
    ])
      .then(([workload, first, last]) => {
        this.#blocksPerDay = (SECONDS_IN_DAY * (target - earlier)) / (last.timestamp - first.timestamp);
        this.#workload = workload;
      })
      .catch(() => undefined)
      .finally(() => (this.#isSampling = false));
  }
}
