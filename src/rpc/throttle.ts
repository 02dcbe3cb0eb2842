import { sleep } from '../support/cancel.js';
import { retryAfterMs } from '../support/retry-after.js';

const MAX_IN_FLIGHT = 32;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;

/** Decides when a request may go to one endpoint: how many at once, how many calls a second, and not in a pause. */
export class Throttle {
  #window = MAX_IN_FLIGHT;
  #inFlight = 0;
  readonly #waiting: { readonly priority: number; readonly admit: () => void }[] = [];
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
      const before = this.#waiting.findLastIndex((waiter) => waiter.priority <= priority);
      this.#waiting.splice(before + 1, 0, { priority, admit });
      this.#admit();
    });
  }

  leave(): void {
    this.#inFlight--;
    this.#admit();
  }

  /** Waits until `calls` more calls keep within the rate that the user set, and any pause is over. */
  async pace(calls: number, signal: AbortSignal): Promise<void> {
    do {
      const now = performance.now();
      const start = Math.max(now, this.#nextCallAt, this.#pausedUntil);
      this.#nextCallAt = start + (calls * 1000) / this.callsPerSecond;
      await sleep(start - now, signal);
    } while (this.pausedForMs > 0);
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

  #admit(): void {
    while (this.#inFlight + 1 <= this.#window && this.#waiting.length > 0) {
      this.#inFlight++;
      this.#waiting.shift()?.admit();
    }
  }
}
