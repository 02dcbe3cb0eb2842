import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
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

/** Those of the closed days that lie within the bounds, or nothing if none does. */
export function windowWithin(closed: readonly ClosedDay[], bounds: Bounds): ClosedWindow | undefined {
  const [from, to] = [bounds.fromDay ?? -Infinity, bounds.toDay ?? Infinity];
  if (from > to) {
    throw new UserError(
      `The window runs backward, from day ${from} to day ${to}: give the earlier day first.`,
    );
  }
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
