import { join } from 'node:path';
import { compareWindows } from '../../reports/comparison.js';
import { writeFiles } from '../../reports/output.js';
import { command } from '../command.js';
import { openIndex } from '../connections.js';
import { FAILED_CHECKS, openWindow, REPORT } from '../reporting.js';
import { DATABASE } from '../settings.js';
import { namedDays } from '../values.js';

export const commands = [
  command({
    usage: 'compare',
    summary: 'compare two windows of days',
    examples: ['loomdex compare --baseline 1-30 --window 31-60 --out out'],
    settings: {
      baseline: {
        flag: '--baseline <days>',
        description: 'the days to compare with',
        read: namedDays,
        required: true,
      },
      window: {
        flag: '--window <days>',
        description: 'the days to compare',
        read: namedDays,
        required: true,
      },
      out: { ...REPORT.out, description: 'where to write the comparison; with none, it is only printed' },
      ...FAILED_CHECKS,
      ...DATABASE,
    },
    async run(settings, context) {
      const database = await openIndex(settings, context);
      const { file, table } = await database.read(async (session) =>
        compareWindows(
          await openWindow(session, settings.baseline, context, settings),
          await openWindow(session, settings.window, context, settings),
        ),
      );
      context.print(table);
      if (settings.out === undefined) return;
      await writeFiles(settings.out, [file], context.signal);
      context.print(`\nWrote ${join(settings.out, file[0])}`);
    },
  }),
];
