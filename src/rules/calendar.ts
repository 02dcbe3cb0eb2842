export const SECONDS_IN_DAY = 86_400;
/** The last second that a Date can hold. A log may state a later one. */
export const LAST_SECOND = 8_640_000_000_000;

/** The number of the UTC day that holds a time: the days since 1970. */
export function utcDayOf(timestamp: number): number {
  return Math.floor(timestamp / SECONDS_IN_DAY);
}

export function isoTimeOf(timestamp: number): string {
  return new Date(Math.min(timestamp, LAST_SECOND) * 1000).toISOString();
}

/** In UTC, such as 2026-12-01. */
export function dateOf(timestamp: number): string {
  return isoTimeOf(timestamp).replace(/T.*/, '');
}

/** The midnight in UTC at which a date such as 2026-12-01 starts, or nothing if there is no such date. */
export function parseDate(text: string): number | undefined {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) / 1000 : NaN;
  return time >= 0 && dateOf(time) === text ? time : undefined;
}
