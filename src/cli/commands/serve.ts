import { once } from 'node:events';
import { command } from '../command.js';
import { openDatabase } from '../connections.js';
import { serve, SERVING } from '../serving.js';
import { DATABASE } from '../settings.js';

export const commands = [
  command({
    usage: 'serve',
    summary: 'serve the API from the database, with no indexing and no endpoint',
    examples: ['loomdex serve', 'loomdex serve --host 0.0.0.0 --port 8080 --trusted-proxies 1'],
    settings: { ...DATABASE, ...SERVING },
    async run(settings, context) {
      const database = await openDatabase(settings, context);
      await serve(settings, database.options, context);
      if (!context.signal.aborted) await once(context.signal, 'abort');
    },
  }),
];
