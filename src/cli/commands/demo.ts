import { startDemoChain } from '../../networks/powerloom/demo/demo-chain.js';
import { readCursor } from '../../store/cursor.js';
import { command } from '../command.js';
import { demoFolderIn, openDatabase } from '../connections.js';
import { startIndexerThread } from '../indexer-thread.js';
import { INDEXING } from '../indexing.js';
import { serve, SERVING } from '../serving.js';
import { readSettings } from '../setting.js';
import { DATABASE } from '../settings.js';
import { wholeNumber } from '../values.js';

export const commands = [
  command({
    usage: 'demo',
    summary: 'start, against a simulated chain and in a data folder of its own',
    examples: ['loomdex demo', 'loomdex demo --days 60 --day-seconds 10'],
    settings: {
      days: {
        flag: '--days <n>',
        description: 'closed days behind it at the start',
        read: wholeNumber(0, 1000),
        default: '14',
      },
      daySeconds: {
        flag: '--day-seconds <n>',
        description: 'how long each new day takes',
        read: wholeNumber(1),
        default: '60',
      },
      dataDir: { ...DATABASE.dataDir, description: 'its data goes into `demo` inside this folder' },
      ...SERVING,
    },
    async run(settings, context) {
      // Nothing that is set for a real chain or database applies, so simulated rows can never reach one.
      const dataDir = demoFolderIn(settings.dataDir);
      const database = await openDatabase(readSettings(DATABASE, { dataDir }, {}), context);
      const chain = await startDemoChain({ ...settings, resumeAt: (await database.read(readCursor)).number });
      context.defer(() => chain.close());
      context.logger.info(
        { simulated: true, dataDir },
        `This is a simulated chain, not Powerloom mainnet. Other commands reach its data with --data-dir ${dataDir}, and \`verify\` its chain with --rpc-url ${chain.url}`,
      );
      const indexing = readSettings(INDEXING, { rpcUrl: chain.url }, {});
      const indexer = await startIndexerThread({ settings: indexing, database: database.options }, context);
      await serve({ ...settings, databaseReadUrl: undefined }, database.options, context);
      await indexer.ended;
    },
  }),
];
