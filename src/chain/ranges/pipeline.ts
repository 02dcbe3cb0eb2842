import { childOf } from '../../support/cancel.js';
import { type FetchedRange, fetchRange } from './fetch.js';
import { AGAINST_HEADERS, RECENT_BLOCKS, WATCHED_BLOCKS } from './proof.js';
import { type Source, TooLarge } from './scan.js';
import { MAX_WEIGHT_AHEAD, type RangeSizer, UNSCANNED_BLOCKS, weightOf } from './sizer.js';
import type { ChainLog, LogRange, Span } from '../types.js';

const MAX_RANGES_AHEAD = 32;
const WIDE_RANGES_AT_ONCE = 4;

type Outcome = FetchedRange | null | { readonly error: unknown };

interface Task {
  readonly from: number;
  readonly to: number;
  readonly watchUntil: number;
  readonly cancel: AbortController;
  /** Never rejects, as it may be dropped unread. */
  readonly outcome: Promise<Outcome>;
  scanned: boolean;
  weight: number;
  /** Set once they are fetched, and emptied once `onFetched` has been told of them. */
  logs?: readonly ChainLog[] | undefined;
}

/** Fetches consecutive ranges ahead of a consumer, concurrently and within bounded memory. */
export class RangePipeline {
  /** In block order, with no gaps. */
  readonly #tasks: Task[] = [];
  /** Parent of every task's signal. */
  readonly #scope: AbortController;
  #next: number;
  /** The last block that is close to a log already yielded. The start counts as a log, as one may lie just before. */
  #watchUntil: number;
  /** The first reply sets the size of the ranges after it. */
  #sized = false;

  constructor(
    private readonly source: Source,
    private readonly sizer: RangeSizer,
    private readonly span: Span,
  ) {
    this.#scope = childOf(span.signal);
    this.#next = span.from;
    this.#watchUntil = span.from - 1 + WATCHED_BLOCKS;
  }

  async *run(): AsyncGenerator<LogRange> {
    try {
      this.#fill();
      for (let task = this.#tasks[0]; task; task = this.#tasks[0]) {
        const outcome = await task.outcome;
        this.#scope.signal.throwIfAborted();
        if (task !== this.#tasks[0]) continue;
        if (outcome === null) return;
        if ('error' in outcome) throw outcome.error;
        if (outcome.lastLogBlock === undefined && this.#missedWatch(task)) {
          task.cancel.abort();
          this.#tasks[0] = this.#start(task.from, task.to);
          continue;
        }
        if (outcome.lastLogBlock !== undefined) this.#watchUntil = outcome.lastLogBlock + WATCHED_BLOCKS;
        this.#tasks.shift()?.cancel.abort();
        this.#fill();
        yield outcome.range;
      }
    } finally {
      this.#scope.abort();
    }
  }

  /** Whether an empty range was started before it was known to follow a log closely, and so was checked too lightly. */
  #missedWatch({ from, to, watchUntil }: Task): boolean {
    const recent = from > this.source.head - RECENT_BLOCKS;
    return (
      this.source.method === AGAINST_HEADERS &&
      !recent &&
      Math.max(watchUntil, from - 1) < Math.min(this.#watchUntil, to)
    );
  }

  #fill(): void {
    while (this.#next <= this.span.to) {
      const from = this.#next;
      const to = Math.min(from + this.sizer.blocksFrom(from, this.source) - 1, this.span.to);
      if (!this.#hasRoom(to - from + 1)) return;
      this.#next = to + 1;
      this.#tasks.push(this.#start(from, to));
    }
  }

  #hasRoom(blocks: number): boolean {
    if (this.#tasks.length === 0) return true;
    let [weight, unscanned] = [0, 0];
    for (const task of this.#tasks) {
      weight += task.weight;
      if (!task.scanned) unscanned += task.to - task.from + 1;
    }
    // A wide range gives up early if it meets many logs, so a few can be under way at once.
    const budget = blocks > UNSCANNED_BLOCKS ? blocks * WIDE_RANGES_AT_ONCE : UNSCANNED_BLOCKS;
    const mayScan = unscanned === 0 || (this.#sized && unscanned + blocks <= budget);
    return mayScan && weight < MAX_WEIGHT_AHEAD && this.#tasks.length < MAX_RANGES_AHEAD;
  }

  #start(from: number, to: number): Task {
    const cancel = childOf(this.#scope.signal);
    const order = { from, to, watchUntil: this.#watchUntil };
    const outcome = fetchRange(
      this.source,
      {
        ...order,
        onScan: ({ logs }) => {
          if (cancel.signal.aborted) return;
          task.scanned = this.#sized = true;
          task.weight = weightOf(logs, this.source.query);
          this.sizer.scanned(to - from + 1, task.weight);
          this.#fill();
        },
      },
      cancel.signal,
    )
      .then((fetched) => {
        task.logs = fetched?.range.logs;
        this.#announce();
        return fetched;
      })
      .catch((error: unknown) => {
        if (error instanceof TooLarge && !cancel.signal.aborted) this.#shrink(task, error);
        return { error };
      });
    const task: Task = {
      ...order,
      cancel,
      outcome,
      scanned: false,
      weight: this.sizer.expectedWeight(to - from + 1),
    };
    return task;
  }

  /** In block order, so that the work which is started early is done in the order in which it is needed. */
  #announce(): void {
    for (const task of this.#tasks) {
      if (!task.logs) return;
      if (task.logs.length > 0) this.span.onFetched?.(task.logs);
      task.logs = [];
    }
  }

  /** The ranges after a refused one were cut to the same size, so they go too. */
  #shrink(task: Task, { fault }: TooLarge): void {
    this.sizer.refused(task.from, task.to, fault);
    for (const dropped of this.#tasks.splice(this.#tasks.indexOf(task))) dropped.cancel.abort();
    this.#next = task.from;
    this.#sized = false;
    this.#fill();
  }
}
