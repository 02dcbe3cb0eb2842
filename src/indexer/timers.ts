import type { Timer } from '../sdk/handlers.js';
import type { Network } from '../sdk/network.js';
import type { MemoryStore } from './state/memory-store.js';

/** All that happens when chain time passes a boundary: UTC days, duties' warnings and deadlines, and the network's timers. */
export class Timers {
  /** Of those that are due at the same time, the earlier in this list runs first. */
  readonly #timers: readonly Timer[];

  constructor(
    network: Network,
    private readonly store: MemoryStore,
  ) {
    const { days, duties } = store;
    const { nearDeadlines } = store.alerts;
    const all: Timer[] = [
      { next: () => duties.nextDeadline, handle: (due) => duties.passDeadlines(due) },
      { next: () => nearDeadlines.next, handle: (due) => nearDeadlines.wake(due) },
      { next: () => days.nextMidnight, handle: (due) => days.passMidnight(due) },
      ...network.handlers.filter((handler) => handler.type === 'timer'),
    ];
    // There a block's time is known only from its logs, and deadlines are checked after them.
    this.#timers = network.timestampArgument === undefined ? all : [];
  }

  /** When the first of them is due, or Infinity. */
  next(): number {
    return Math.min(...this.#timers.map((timer) => this.#dueOf(timer)));
  }

  /** Runs all that are due by a time, in order, and as often as they are. */
  async run(now: number): Promise<void> {
    for (let due = this.next(); due <= now; due = this.next()) {
      for (const timer of this.#timers) {
        if (this.#dueOf(timer) !== due) continue;
        await timer.handle(due, this.store.typed);
        if (this.#dueOf(timer) <= due)
          throw new Error(`It is still due at ${due}: its handler must move \`next\` on`);
      }
    }
  }

  #dueOf(timer: Timer): number {
    return timer.next(this.store.typed) ?? Infinity;
  }
}
