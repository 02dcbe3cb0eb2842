import { ArgsType, Field, Int } from 'type-graphql';
import type { Tally } from '../../rules/activity.js';
import { formatWindow } from '../../rules/window.js';
import { readTallies } from '../../store/figures/activity.js';
import { type ClosedWindow, readClosedDays, windowWithin } from '../../store/figures/windows.js';
import type { View } from '../../store/view.js';
import type { RequestContext } from '../request/context.js';

@ArgsType()
export class WindowArguments {
  @Field(() => Int, { nullable: true, description: 'The first day; by default, the first closed one.' })
  fromDay?: number | null;

  @Field(() => Int, {
    nullable: true,
    description: 'The last day, inclusive; by default, and at most, the last closed one.',
  })
  toDay?: number | null;
}

/** The view's closed days within the arguments, or nothing if there are none. */
export async function loadWindow(
  context: RequestContext,
  view: View,
  bounds: WindowArguments,
): Promise<ClosedWindow | undefined> {
  const closed = context.memo(`closed days ${view.block}`, () =>
    context.read((session) => readClosedDays(session, view)),
  );
  return windowWithin(await closed, bounds);
}

export function loadTallies(context: RequestContext, window: ClosedWindow): Promise<Tally[]> {
  return context.memo(`tallies ${formatWindow(window)}`, () =>
    context.read((session) => readTallies(session, window)),
  );
}
