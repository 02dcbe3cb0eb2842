import { EXAMPLE_NETWORK } from '../../networks/list.js';
import { command } from '../command.js';
import { openDatabase } from '../connections.js';
import { requireEndpoint } from '../endpoint.js';
import { prepareIndexerThread } from '../indexer-thread.js';
import { INDEXING } from '../indexing.js';
import { loadApi, serve, SERVING } from '../serving.js';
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
      const thread = prepareIndexerThread(context);
      const [{ options }] = await Promise.all([openDatabase(settings, context), loadApi()]);
      await startWebhooks(settings, options, context);
      const indexer = await thread.start({ settings: pick(INDEXING, settings), database: options });
      await serve(settings, options, context);
      await indexer.ended;
    },
  }),
];
