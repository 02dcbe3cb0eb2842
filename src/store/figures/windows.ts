import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { dateOf, parseDate, SECONDS_IN_DAY, utcDayOf } from '../../rules/calendar.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import type { View } from '../view.js';

export interface ClosedDay {
  readonly day: number;
  readonly startBlock: number;
  readonly endBlock: number;
}

/**
 * Days that were closed in some view. Their figures depend only on the logs of their own blocks,
 * so they are the same in every later view, and can be read from the rollups as they are stored.
 */
export interface ClosedWindow extends DayWindow {
  readonly fromBlock: number;
  readonly toBlock: number;
  readonly days: readonly ClosedDay[];
}

export type Bounds = { readonly [End in keyof DayWindow]?: number | null };

export function readClosedDays(session: Session, view: View): Promise<ClosedDay[]> {
  return session.rows(sql`
    SELECT id AS day, start_block AS "startBlock", end_block AS "endBlock"
    FROM days WHERE end_block < ${view.block} ORDER BY id`);
}

export function checkBounds({ fromDay, toDay }: Bounds): void {
  if (fromDay == null || toDay == null || fromDay <= toDay) return;
  throw new UserError(
    `The window runs backward, from day ${fromDay} to day ${toDay}: give the earlier day first.`,
  );
}

/** Those of the closed days that lie within the bounds, or nothing if none does. */
export function windowWithin(closed: readonly ClosedDay[], bounds: Bounds): ClosedWindow | undefined {
  checkBounds(bounds);
  const [from, to] = [bounds.fromDay ?? -Infinity, bounds.toDay ?? Infinity];
  const days = closed.filter(({ day }) => from <= day && day <= to);
  const [first, last] = [days[0], days.at(-1)];
  if (!first || !last) return undefined;
  return { fromDay: first.day, toDay: last.day, fromBlock: first.startBlock, toBlock: last.endBlock, days };
}

function faultOf(
  { fromDay, toDay }: DayWindow,
  ready: DayWindow | undefined,
  view: View,
): string | undefined {
  if (toDay === view.day?.id) return `day ${toDay} is still open`;
  if (!ready || toDay > ready.toDay) return `day ${toDay} is not indexed yet`;
  return fromDay < ready.fromDay ? `day ${fromDay} is before the first indexed day` : undefined;
}

/** The window, if all of it is indexed and closed. */
export async function requireWindow(session: Session, view: View, asked: DayWindow): Promise<ClosedWindow> {
  const closed = await readClosedDays(session, view);
  const [window, ready] = [windowWithin(closed, asked), windowWithin(closed, {})];
  const fault = faultOf(asked, ready, view);
  if (window && !fault) return { ...window, ...asked };
  const next = ready
    ? `Days ${formatWindow(ready)} are ready: choose among them, or index more with \`loomdex index --once\`.`
    : 'No day is ready yet: run `loomdex index --once` first.';
  throw new UserError(
    `Cannot use days ${formatWindow(asked)}: ${fault ?? 'the chain skipped them'}. ${next}`,
  );
}

/** A day as a user names it: by its number, or by the midnight in UTC at which a date starts. */
export type DayName = number | { readonly date: number };

export function parseDayName(text: string): DayName | undefined {
  const date = parseDate(text);
  if (date !== undefined) return { date };
  return /^\d{1,9}$/.test(text) && Number(text) >= 1 ? Number(text) : undefined;
}

/** A window that runs between dates holds the days that start on them, or between them. */
export async function dayNamed(session: Session, name: DayName, end: 'first' | 'last'): Promise<number> {
  if (typeof name === 'number') return name;
  if (session.model.network.days === 'utc') return utcDayOf(name.date);
  const [starts, ends] = [name.date, name.date + SECONDS_IN_DAY];
  // Unless the index holds the days around that moment, it cannot tell which day is meant.
  const day = await session.first<{ id: number | null }>(
    end === 'first'
      ? sql`SELECT min(id) AS id FROM days WHERE started_at >= ${starts}
              AND EXISTS (SELECT FROM days, deployment WHERE from_block = 1 OR started_at < ${ends})`
      : sql`SELECT max(id) AS id FROM days WHERE started_at < ${ends}`,
  );
  if (day?.id != null) return day.id;
  throw new UserError(
    `The index holds no day for ${dateOf(name.date)}: give a date that it covers, or a day's number.`,
  );
}

export type NamedDays = Readonly<Record<keyof DayWindow, DayName>>;

export async function daysNamed(session: Session, { fromDay, toDay }: NamedDays): Promise<DayWindow> {
  return {
    fromDay: await dayNamed(session, fromDay, 'first'),
    toDay: await dayNamed(session, toDay, 'last'),
  };
}
