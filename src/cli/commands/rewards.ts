import type { Database } from '../../postgres/database.js';
import { earningsReport } from '../../reports/earnings.js';
import { writeFiles } from '../../reports/output.js';
import { keepEarlierFiles } from '../../reports/rewards/earlier-files.js';
import { rewardFiles } from '../../reports/rewards/files.js';
import { readStatement } from '../../reports/rewards/statement.js';
import { describeStatement } from '../../reports/rewards/table.js';
import { readCovers } from '../../store/figures/covered-days.js';
import type { NamedDays } from '../../store/figures/windows.js';
import { UserError } from '../../support/errors.js';
import { command, type Context } from '../command.js';
import { openIndex } from '../connections.js';
import { POLICY, policyOf } from '../policy-settings.js';
import { FAILED_CHECKS, openWindow, REPORT } from '../reporting.js';
import type { ValuesOf } from '../setting.js';
import { DATABASE } from '../settings.js';

async function reportEarnings(
  database: Database,
  days: NamedDays,
  settings: ValuesOf<typeof FAILED_CHECKS> & { readonly out: string },
  context: Context,
): Promise<void> {
  const { out } = settings;
  const { name, rewards } = database.model.network;
  if (rewards === 'none')
    throw new UserError(`The network ${name} has no rewards: \`loomdex export\` writes what it has.`);
  const { files, table, isWhole } = await database.read(async (session) =>
    earningsReport(await openWindow(session, days, context, settings)),
  );
  if (!isWhole)
    context.logger.warn({}, 'The chain does not show some of these rewards: their amounts are left empty.');
  const names = await writeFiles(out, files, context.signal);
  context.print(`${table}\n\nWrote ${names.join(', ')} to ${out}`);
}

export const commands = [
  command({
    usage: 'rewards',
    summary: "work out a window's rewards, and write the files to pay from",
    examples: [
      'loomdex rewards --day-start 31 --day-end 60 --out out',
      'loomdex rewards --day-start 31 --day-end 60 --split proportional --daily-cap 12000 --excluded-nodes 2,7',
    ],
    settings: {
      dayStart: { ...REPORT.dayStart, required: true },
      dayEnd: { ...REPORT.dayEnd, required: true },
      out: { ...REPORT.out, default: 'out' },
      ...POLICY,
      ...FAILED_CHECKS,
      ...DATABASE,
    },
    async run(settings, context) {
      const { logger } = context;
      const days = { fromDay: settings.dayStart, toDay: settings.dayEnd };
      const database = await openIndex(settings, context);
      if (!database.model.has('policyRewards')) return reportEarnings(database, days, settings, context);
      const policy = policyOf(settings, database.model.network.token, logger);
      const statement = await database.read(async (session) =>
        readStatement(await openWindow(session, days, context, settings), policy),
      );
      if (statement.submissionsWithoutNode > 0) {
        logger.warn(
          {},
          `The window holds submissions with no node (${statement.submissionsWithoutNode}), which earn nothing. ` +
            '`loomdex export` lists their signers under node 0.',
        );
      }
      if (statement.undecidedDuties > 0) {
        logger.warn(
          {},
          `The window holds duties that are pending or unknown (${statement.undecidedDuties}). They count as neither ` +
            'done nor missed, so the rewards may change when a pending one ends.',
        );
      }
      const files = rewardFiles(statement);
      const kept = await keepEarlierFiles(
        settings.out,
        files,
        statement.source.window,
        await database.read(readCovers),
      );
      const names = await writeFiles(settings.out, files, context.signal);
      context.print(`${describeStatement(statement)}\n\nWrote ${names.join(', ')} to ${settings.out}`);
      if (kept !== undefined) context.print(`Warning: ${kept}`);
    },
  }),
];
