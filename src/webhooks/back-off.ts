import { retryAfterMs } from '../support/retry-after.js';

const FIRST_DELAY_MS = 1000;
const LONGEST_DELAY_MS = 300_000;

/** How long to wait after this many failures in a row. Retry-After, in seconds or as a date, can only lengthen it. */
export function retryDelayMs(failures: number, retryAfter?: string): number {
  const own = Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS) * (1 - Math.random() / 4);
  return Math.max(own, retryAfterMs(retryAfter) ?? 0);
}
