// What the commands that write reports share.
import type { Session } from '../postgres/session.js';
import { cautionsOf, refuseFailedChecks } from '../reports/cautions.js';
import { openSource, type Source } from '../reports/source.js';
import { daysNamed, type NamedDays } from '../store/figures/windows.js';
import type { Context } from './command.js';
import { type Settings, toggle, type ValuesOf } from './setting.js';
import { day, filePath } from './values.js';

export const REPORT = {
  dayStart: { flag: '--day-start <day>', description: 'the first day, by its number or its date', read: day },
  dayEnd: {
    flag: '--day-end <day>',
    description: 'the last day, which must be closed',
    read: day,
  },
  out: { flag: '--out <folder>', description: 'where to write', read: filePath },
} as const satisfies Settings;

/** For every command that opens a window. */
export const FAILED_CHECKS = {
  ignoreFailedChecks: toggle(
    '--ignore-failed-checks',
    'go on although a failed check puts these days in doubt',
  ),
} as const satisfies Settings;

/** The window, or a refusal with the days that are ready. It warns of whatever may make the figures change. */
export async function openWindow(
  session: Session,
  days: NamedDays,
  context: Context,
  { ignoreFailedChecks }: Partial<ValuesOf<typeof FAILED_CHECKS>> = {},
): Promise<Source> {
  const source = await openSource(session, await daysNamed(session, days));
  if (!ignoreFailedChecks) {
    await refuseFailedChecks(
      source,
      "Choose other days, run `loomdex verify --repair` with another provider's URL, " +
        'or add --ignore-failed-checks to go on all the same.',
    );
  }
  for (const caution of await cautionsOf(source)) context.logger.warn({}, caution);
  return source;
}
