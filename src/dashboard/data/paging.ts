import type { DayWindow } from '../../rules/window.js';
import { ask, type Variables } from './client.js';

/** The most that the API gives at once. */
const PAGE_ROWS = 1000;

/** For a query that `askAll` pages: its variable, and its list's arguments around the conditions. */
export const AFTER = '$after: ID = ""';
export function paged(...conditions: string[]): string {
  return `first: ${PAGE_ROWS}, where: { ${[...conditions, 'id_gt: $after'].join(', ')} }`;
}

/** Every row of a query whose one root field is `paged`. */
export async function askAll<Row>(query: string, variables: Variables): Promise<Row[]> {
  const rows: (Row & { id: string })[] = [];
  for (;;) {
    const data = await ask<Record<string, typeof rows>>(query, { ...variables, after: rows.at(-1)?.id });
    const page = Object.values(data).flat();
    rows.push(...page);
    if (page.length < PAGE_ROWS) return rows;
  }
}

/** A window as consecutive parts of so many days. The last may be shorter. */
export function partsOf({ fromDay, toDay }: DayWindow, days: number): DayWindow[] {
  return Array.from({ length: Math.ceil((toDay - fromDay + 1) / days) }, (_, i) => ({
    fromDay: fromDay + i * days,
    toDay: Math.min(toDay, fromDay + (i + 1) * days - 1),
  }));
}
