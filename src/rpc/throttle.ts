import { retryAfterMs } from '../support/retry-after.js';

const MAX_IN_FLIGHT = 32;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;
const TIMER_SLACK_MS = 5;

/** The priority that goes before all others, and needs no free place in flight. */
export const URGENT = -1;

interface Waiter {
  readonly priority: number;
  readonly admit: () => void;
}

function enqueue<Item extends Waiter>(queue: Item[], item: Item): void {
  queue.splice(queue.findLastIndex(({ priority }) => priority <= item.priority) + 1, 0, item);
}

/** Decides when a request may go to one endpoint: how many at once, how many calls a second, and not in a pause. */
export class Throttle {
  #window = MAX_IN_FLIGHT;
  #inFlight = 0;
  readonly #waiting: Waiter[] = [];
  readonly #pacing: (Waiter & { readonly calls: number })[] = [];
  #paceTimer: NodeJS.Timeout | undefined;
  #nextCallAt = 0;
  #pausedUntil = 0;
  #pauseMs = FIRST_PAUSE_MS;
  #slowedAt = -Infinity;

  constructor(private readonly callsPerSecond = Infinity) {}

  get pausedForMs(): number {
    return Math.max(0, this.#pausedUntil - performance.now());
  }

  /** Takes a place in flight. The lowest priority goes first, so that the oldest work finishes first. */
  enter(priority: number): Promise<void> {
    return new Promise((admit) => {
      enqueue(this.#waiting, { priority, admit });
      this.#admit();
    });
  }

  leave(): void {
    this.#inFlight--;
    this.#admit();
  }

  /** Waits until `calls` more calls keep within the rate that the user set, and any pause is over. */
  async pace(calls: number, priority: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    await new Promise<void>((resolve) => {
      const waiter = { calls, priority, admit };
      const abort = (): void => {
        this.#pacing.splice(this.#pacing.indexOf(waiter), 1);
        resolve();
        this.#release();
      };
      function admit(): void {
        signal.removeEventListener('abort', abort);
        resolve();
      }
      signal.addEventListener('abort', abort);
      enqueue(this.#pacing, waiter);
      this.#release();
    });
    signal.throwIfAborted();
  }

  served(): void {
    this.#window = Math.min(this.#window + 1 / this.#window, MAX_IN_FLIGHT);
    if (this.pausedForMs === 0) this.#pauseMs = FIRST_PAUSE_MS;
  }

  /** Answers a rate limit. Requests that were sent together are refused together, and count once. */
  slowDown(sentAt: number, retryAfter: string | undefined): void {
    const now = performance.now();
    this.#pausedUntil = Math.max(this.#pausedUntil, now + (retryAfterMs(retryAfter) ?? this.#pauseMs));
    if (sentAt < this.#slowedAt) return;
    this.#slowedAt = now;
    this.#window = Math.max(1, this.#window / 2);
    this.#pauseMs = Math.min(this.#pauseMs * 2, LONGEST_PAUSE_MS);
  }

  #release(): void {
    clearTimeout(this.#paceTimer);
    for (let next = this.#pacing[0]; next; next = this.#pacing[0]) {
      const now = performance.now();
      const waitMs = Math.max(this.#nextCallAt, this.#pausedUntil) - now;
      if (waitMs > 0) {
        this.#paceTimer = setTimeout(() => this.#release(), Math.ceil(waitMs));
        return;
      }
      // A timer is up to a few milliseconds late, which would add up at a high rate.
      const start = now - this.#nextCallAt < TIMER_SLACK_MS ? this.#nextCallAt : now;
      this.#nextCallAt = start + (next.calls * 1000) / this.callsPerSecond;
      this.#pacing.shift()?.admit();
    }
  }

  #admit(): void {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      if (next.priority !== URGENT && this.#inFlight + 1 > this.#window) return;
      this.#inFlight++;
      this.#waiting.shift()?.admit();
    }
  }
}
