import type { Day } from '../../model/day.js';
import type { Session } from '../../postgres/session.js';
import type { View } from '../../store/view.js';
import type { RequestContext } from '../request/context.js';
import { viewOf } from '../request/rows.js';

/** One day's part of a read that takes many days. All the days that are asked for together share it. */
export function loadByDay<Value>(
  context: RequestContext,
  day: Day,
  read: (session: Session, days: readonly number[], view: View) => Promise<ReadonlyMap<number, Value>>,
): Promise<Value | undefined> {
  const view = viewOf(day);
  const loader = context.loader(`${read.name} ${view.block}`, async (days: readonly number[]) => {
    const values = await context.read((session) => read(session, days, view));
    return days.map((each) => values.get(each));
  });
  return loader.load(day.id);
}
