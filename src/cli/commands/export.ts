import { builtIn } from '../../networks/list.js';
import { sharedFiles } from '../../reports/export.js';
import { writeFiles } from '../../reports/output.js';
import { formatWindow } from '../../rules/window.js';
import { readClosedDays, windowWithin } from '../../store/figures/windows.js';
import { headView } from '../../store/view.js';
import { command } from '../command.js';
import { openIndex } from '../connections.js';
import { FAILED_CHECKS, openWindow, REPORT } from '../reporting.js';
import { toggle } from '../setting.js';
import { DATABASE } from '../settings.js';
import { wholeNumber } from '../values.js';

export const commands = [
  command({
    usage: 'export',
    summary: "write a window's logs, metrics and analyses as files",
    examples: ['loomdex export --day-start 31 --day-end 60 --out out'],
    settings: {
      dayStart: {
        ...REPORT.dayStart,
        description: `${REPORT.dayStart.description}; the first closed one if unset`,
      },
      dayEnd: { ...REPORT.dayEnd, description: `${REPORT.dayEnd.description}; the last closed one if unset` },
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
      ...FAILED_CHECKS,
      ...DATABASE,
    },
    async run(settings, context) {
      const database = await openIndex(settings, context);
      const own = await builtIn(database.model.network.name)?.files?.();
      const { names, days } = await database.read(async (session) => {
        const usual =
          own?.USUAL_DAYS ?? windowWithin(await readClosedDays(session, await headView(session)), {});
        const asked = {
          fromDay: settings.dayStart ?? usual?.fromDay ?? 1,
          toDay: settings.dayEnd ?? usual?.toDay ?? 1,
        };
        const source = await openWindow(session, asked, context, settings);
        const files = own ? own.exportFiles(source, settings.baselineEpochs) : sharedFiles(source);
        return { names: await writeFiles(settings.out, files, context.signal), days: source.window };
      });
      context.print(`Wrote ${names.length} files for days ${formatWindow(days)} to ${settings.out}`);
    },
  }),
];
