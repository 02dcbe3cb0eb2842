import { recordChecks, repair } from '../../indexer/verify/repair.js';
import { type Verdict, verify } from '../../indexer/verify/verify.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { command, type Context } from '../command.js';
import { openIndex } from '../connections.js';
import { requireEndpoint } from '../endpoint.js';
import { INDEXING, jobOf, openSource } from '../indexing.js';
import { progressReporter } from '../progress.js';
import { toggle } from '../setting.js';
import { DATABASE } from '../settings.js';
import { day } from '../values.js';

function report({ span, differences, checks }: Verdict, context: Context): void {
  for (const { message } of differences) context.print(printable(message));
  for (const { name, skipped } of checks)
    if (skipped !== null)
      context.logger.warn({ check: name }, `The check "${name}" is not checked in full. ${skipped}`);
  const count = differences.length === 1 ? '1 difference' : `${differences.length || 'no'} differences`;
  context.print(`Blocks ${span.from} to ${span.to}, and the registry: ${count}.`);
}

export const commands = [
  command({
    usage: 'verify',
    summary: 'fetch the chain again, and compare it with the database',
    examples: ['loomdex verify --day-start 31 --day-end 60', 'loomdex verify --repair'],
    settings: {
      dayStart: {
        flag: '--day-start <day>',
        description: 'the first day; the beginning if unset',
        read: day,
      },
      dayEnd: {
        flag: '--day-end <day>',
        description: 'the last day; the indexed block if unset',
        read: day,
      },
      repair: toggle('--repair', 'index again from the first difference'),
      ...INDEXING,
      ...DATABASE,
    },
    async run(settings, context) {
      requireEndpoint(settings);
      const database = await openIndex(settings, context);
      const source = await openSource(settings, database, context, { persistent: false });
      const onProgress = progressReporter(context, { doing: 'Reading the chain', done: 'Done reading' });
      const work = { database, source, onProgress };
      let verdict = await verify(work, settings);
      report(verdict, context);

      if (settings.repair) {
        const job = jobOf(settings, { ...work, once: true, toBlock: verdict.head.block }, context);
        if (await repair(verdict, job, (block) => context.print(`Indexing again from block ${block}.`))) {
          verdict = await verify(work, settings);
          report(verdict, context);
        }
        await recordChecks(job, verdict, { alerts: true });
      }
      if (verdict.differences.length === 0) return;
      if (!settings.repair)
        throw new UserError('The database differs from the chain: add --repair to fix it.');
      throw new UserError(
        verdict.differences[0]?.block === null
          ? "The contracts' views disagree with the logs, and no lost log was found: add another provider's URL, or look at the contracts before paying for those days."
          : 'The database differs from the chain: try another endpoint.',
      );
    },
  }),
];
