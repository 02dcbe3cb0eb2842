import { UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { sleep } from '../support/cancel.js';

const FIRST_DELAY_MS = 20;
const LONGEST_DELAY_MS = 5_000;
/** Shorter spells of trouble are everyday life on a shared endpoint, and not worth a word. */
const FAILING_AFTER_MS = 2_000;
const WARN_EVERY_MS = 30_000;
/** Time alone does not show a failure: work may have waited its turn for most of it. */
const MIN_FAILURES = 3;

/** The failures in a row of one piece of work. */
export interface RetryBudget {
  /**
   * Backs off, or throws if the work should be given up. `waitedMs` went by before the failure showed;
   * `pauseMs` is a wait that the endpoint asks for now.
   */
  failed(cause: string, time?: { waitedMs: number; pauseMs: number }): Promise<void>;
  /** The work moved on, or ended. */
  reset(): void;
}

/** The client's one policy for trying again: how long to wait, when to warn, and when to give up. */
export class Retries {
  readonly #failing = new Map<RetryBudget, string>();
  #warnedAt = -Infinity;

  constructor(
    private readonly patienceMs: number,
    private readonly logger: Logger,
  ) {}

  /** Why some work has been failing for a while, if any has. */
  failure(): string | undefined {
    return [...this.#failing.values()].at(-1);
  }

  budget(signal: AbortSignal): RetryBudget {
    let failures = 0;
    let since = 0;
    const budget: RetryBudget = {
      failed: async (cause, { waitedMs, pauseMs } = { waitedMs: 0, pauseMs: 0 }) => {
        signal.throwIfAborted();
        if (failures++ === 0) since = performance.now() - waitedMs;
        const stuckMs = performance.now() - since + pauseMs;
        if (stuckMs >= this.patienceMs && (failures >= MIN_FAILURES || pauseMs >= this.patienceMs)) {
          throw new UserError(
            `${cause}, and retrying has not helped: try again later, or give another --rpc-url.`,
          );
        }
        if (stuckMs >= FAILING_AFTER_MS) this.#report(budget, cause);
        await sleep(backOffMs(failures), signal);
      },
      reset: () => {
        failures = 0;
        this.#failing.delete(budget);
      },
    };
    return budget;
  }

  #report(budget: RetryBudget, cause: string): void {
    this.#failing.set(budget, cause);
    if (performance.now() - this.#warnedAt < WARN_EVERY_MS) return;
    this.#warnedAt = performance.now();
    this.logger.warn({ cause }, 'The endpoint is failing; still trying');
  }
}

/** Doubles up to a cap, with jitter so that calls which failed together do not return together. */
export function backOffMs(failures: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS) * (0.5 + Math.random() / 2);
}
