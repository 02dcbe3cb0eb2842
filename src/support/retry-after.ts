/** A wrong clock or header must not hold work up for a day. */
const LONGEST_MS = 3_600_000;

/** The wait that a Retry-After header asks for, as seconds or as a date. Nothing if it asks for none. */
export function retryAfterMs(header = ''): number | undefined {
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms >= 0 ? Math.min(ms, LONGEST_MS) : undefined;
}
