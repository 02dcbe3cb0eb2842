import { repairFrom } from '../../indexer/verify/repair.js';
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

function report({ span, differences, hasCheckedViews, indexedBlock }: Verdict, context: Context): void {
  for (const { message } of differences) context.print(printable(message));
  if (!hasCheckedViews) {
    context.logger.warn(
      {},
      `The state of block ${indexedBlock} is pruned, so only the registry's logs were checked`,
    );
  }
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

      const first = verdict.differences[0]?.block;
      if (first != null && settings.repair) {
        context.print(`Indexing again from block ${first}.`);
        await repairFrom(
          first,
          jobOf(settings, { ...work, once: true, toBlock: verdict.indexedBlock }, context),
        );
        verdict = await verify(work, settings);
        report(verdict, context);
      }
      if (verdict.differences.length === 0) return;
      throw new UserError(
        verdict.differences[0]?.block === null
          ? "The contracts' views disagree with their own logs, which no repair can fix: look at those nodes before paying them."
          : `The database differs from the chain: ${settings.repair ? 'try another endpoint' : 'add --repair to fix it'}.`,
      );
    },
  }),
];
