import { runIndexerSince } from '../../indexer/backfill.js';
import { command } from '../command.js';
import { openDatabase } from '../connections.js';
import { requireEndpoint } from '../endpoint.js';
import { INDEXING, jobOf, openSource } from '../indexing.js';
import { progressReporter } from '../progress.js';
import { toggle } from '../setting.js';
import { DATABASE } from '../settings.js';
import { wholeNumber } from '../values.js';
import { startWebhooks, WEBHOOKS } from '../webhooks.js';

export const commands = [
  command({
    usage: 'index',
    summary: 'index the chain and follow its head, with no API',
    examples: ['loomdex index --once', 'loomdex index --from-block 5980715 --to-block 6081963'],
    settings: {
      once: toggle('--once', 'stop at the head seen at the start'),
      toBlock: { flag: '--to-block <number>', description: 'stop at this block', read: wholeNumber(1) },
      ...INDEXING,
      ...DATABASE,
      ...WEBHOOKS,
    },
    async run(settings, context) {
      requireEndpoint(settings);
      const { once, toBlock } = settings;
      const database = await openDatabase(settings, context);
      if (!once && toBlock === undefined) await startWebhooks(settings, database.options, context);
      const source = await openSource(settings, database, context, { persistent: true });
      const job = jobOf(
        settings,
        { database, source, once, toBlock, onProgress: progressReporter(context) },
        context,
      );
      await runIndexerSince(job, settings.since);
      if (context.signal.aborted) context.logger.info({}, 'Stopped; the next start goes on from here');
    },
  }),
];
