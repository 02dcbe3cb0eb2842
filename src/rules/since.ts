import { parseDate } from './calendar.js';

/** Where activity starts: at the beginning, so many whole days before today, or at a date's midnight in UTC. */
export type Since = 'all' | { readonly days: number } | { readonly time: number };

export const DEFAULT_SINCE = '30d';

/** Reads `all`, `30d` or `2026-12-01`. */
export function parseSince(text: string): Since | undefined {
  if (/^all$/i.test(text)) return 'all';
  const days = /^(\d{1,5})d$/i.exec(text)?.[1];
  if (days !== undefined) return { days: Number(days) };
  const time = parseDate(text);
  return time === undefined ? undefined : { time };
}
