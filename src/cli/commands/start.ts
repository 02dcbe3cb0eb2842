import { EXAMPLE_NETWORK } from '../../networks/list.js';
import { command } from '../command.js';
import { openDatabase } from '../connections.js';
import { requireEndpoint } from '../endpoint.js';
import { startIndexerThread } from '../indexer-thread.js';
import { INDEXING } from '../indexing.js';
import { serve, SERVING } from '../serving.js';
import { pick } from '../setting.js';
import { DATABASE } from '../settings.js';
import { startWebhooks, WEBHOOKS } from '../webhooks.js';

export const commands = [
  command({
    usage: 'start',
    summary: 'index the chain and serve the API, in one process',
    examples: [
      `loomdex start --network ${EXAMPLE_NETWORK} --rpc-url https://rpc.example.com`,
      'loomdex start --since 7d --port 8080',
    ],
    settings: { ...INDEXING, ...DATABASE, ...SERVING, ...WEBHOOKS },
    async run(settings, context) {
      requireEndpoint(settings);
      const { options } = await openDatabase(settings, context);
      await startWebhooks(settings, options, context);
      const indexer = await startIndexerThread(
        { settings: pick(INDEXING, settings), database: options },
        context,
      );
      await serve(settings, options, context);
      await indexer.ended;
    },
  }),
];
