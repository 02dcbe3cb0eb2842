// What the commands that write reports share.
import { cautionsOf } from '../reports/cautions.js';
import { openSource, type Source } from '../reports/source.js';
import type { DayWindow } from '../rules/window.js';
import type { Session } from '../postgres/session.js';
import type { Context } from './command.js';
import type { Settings } from './setting.js';
import { filePath, wholeNumber } from './values.js';

export const REPORT = {
  dayStart: { flag: '--day-start <day>', description: 'the first day', read: wholeNumber(1) },
  dayEnd: {
    flag: '--day-end <day>',
    description: 'the last day, which must be closed',
    read: wholeNumber(1),
  },
  out: { flag: '--out <folder>', description: 'where to write', read: filePath },
} as const satisfies Settings;

/** The window, or a refusal with the days that are ready. It warns of whatever may make the figures change. */
export async function openWindow(session: Session, days: DayWindow, context: Context): Promise<Source> {
  const source = await openSource(session, days);
  for (const caution of await cautionsOf(source)) context.logger.warn({}, caution);
  return source;
}
