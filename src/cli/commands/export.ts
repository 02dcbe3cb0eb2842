import { exportFiles } from '../../reports/export/files.js';
import { writeFiles } from '../../reports/output.js';
import { formatWindow } from '../../rules/window.js';
import { command } from '../command.js';
import { openIndex } from '../connections.js';
import { openWindow, REPORT } from '../reporting.js';
import { toggle } from '../setting.js';
import { DATABASE } from '../settings.js';
import { wholeNumber } from '../values.js';

export const commands = [
  command({
    usage: 'export',
    summary: "write a window's logs, metrics and analyses as files",
    examples: ['loomdex export --day-start 31 --day-end 60 --out out'],
    settings: {
      dayStart: { ...REPORT.dayStart, default: '1' },
      dayEnd: { ...REPORT.dayEnd, default: '30' },
      out: { ...REPORT.out, default: 'out' },
      baselineEpochs: {
        flag: '--baseline-epochs <count>',
        variable: 'BASELINE_EPOCHS',
        description:
          "a usual day's epochs, for anomalies; if unset, 7200 on mainnet and the median day elsewhere",
        read: wholeNumber(1),
      },
      resume: toggle('--resume', 'changes nothing: the index keeps the progress'),
      fresh: toggle('--fresh', 'changes nothing: every file is always written anew'),
      ...DATABASE,
    },
    async run(settings, context) {
      const days = { fromDay: settings.dayStart, toDay: settings.dayEnd };
      const database = await openIndex(settings, context);
      const names = await database.read(async (session) => {
        const source = await openWindow(session, days, context);
        return writeFiles(settings.out, exportFiles(source, settings.baselineEpochs), context.signal);
      });
      context.print(`Wrote ${names.length} files for days ${formatWindow(days)} to ${settings.out}`);
    },
  }),
];
