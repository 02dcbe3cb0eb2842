// What the commands that write reports share.
import type { Session } from '../postgres/session.js';
import { cautionsOf } from '../reports/cautions.js';
import { openSource, type Source } from '../reports/source.js';
import { daysNamed, type NamedDays } from '../store/figures/windows.js';
import type { Context } from './command.js';
import type { Settings } from './setting.js';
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

/** The window, or a refusal with the days that are ready. It warns of whatever may make the figures change. */
export async function openWindow(session: Session, days: NamedDays, context: Context): Promise<Source> {
  const source = await openSource(session, await daysNamed(session, days));
  for (const caution of await cautionsOf(source)) context.logger.warn({}, caution);
  return source;
}
