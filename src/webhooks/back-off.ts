const FIRST_DELAY_MS = 1000;
const LONGEST_DELAY_MS = 300_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** How long to wait after this many failures in a row. Retry-After, in seconds or as a date, can only lengthen it. */
export function retryDelayMs(failures: number, retryAfter = ''): number {
  const own = Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS) * (1 - Math.random() / 4);
  const asked = /^[\d.]+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return asked > own ? Math.min(asked, LONGEST_RETRY_AFTER_MS) : own;
}
