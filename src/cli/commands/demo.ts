import { builtIn, DEFAULT_NETWORK, EXAMPLE_NETWORK, NETWORKS } from '../../networks/list.js';
import { readCursor } from '../../store/cursor.js';
import { command } from '../command.js';
import { demoFolderIn, openDatabase } from '../connections.js';
import { prepareIndexerThread } from '../indexer-thread.js';
import { INDEXING } from '../indexing.js';
import { loadApi, serve, SERVING } from '../serving.js';
import { readSettings } from '../setting.js';
import { DATABASE } from '../settings.js';
import { oneOf, wholeNumber } from '../values.js';

const WITH_DEMO = Object.keys(NETWORKS).filter((name) => NETWORKS[name]?.demo);

export const commands = [
  command({
    usage: 'demo',
    summary: 'start, against a simulated chain and in a data folder of its own',
    examples: [`loomdex demo --network ${EXAMPLE_NETWORK}`, 'loomdex demo --days 60 --day-seconds 10'],
    settings: {
      network: {
        ...DATABASE.network,
        description: `one of ${WITH_DEMO.join(', ')}`,
        read: oneOf<string>(...WITH_DEMO),
        default: DEFAULT_NETWORK,
      },
      nodes: {
        flag: '--nodes <n>',
        description: "how many nodes it starts with; the network's usual number if unset",
        read: wholeNumber(4, 1000),
      },
      epochsPerDay: {
        flag: '--epochs-per-day <n>',
        description: 'how many epochs a day has, where that can vary',
        read: wholeNumber(1, 7200),
      },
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
      dataDir: {
        ...DATABASE.dataDir,
        description: 'its data goes into a folder of its own inside this folder',
      },
      ...SERVING,
    },
    async run(settings, context) {
      // Nothing that is set for a real chain or database applies, so simulated rows can never reach one.
      const { network } = settings;
      const dataDir = demoFolderIn(settings.dataDir, network);
      const thread = prepareIndexerThread(context);
      const [database, demo] = await Promise.all([
        openDatabase(readSettings(DATABASE, { dataDir, network }, {}), context),
        builtIn(network)?.demo?.(),
        loadApi(),
      ]);
      if (!demo) throw new Error(`${network} has no demo`);
      const chain = await demo.startDemoChain({
        ...settings,
        resumeAt: (await database.read(readCursor)).number,
      });
      context.defer(() => chain.close());
      context.logger.info(
        { simulated: true, dataDir },
        `This is a simulated chain, not ${database.model.network.title} mainnet. Other commands reach its data with --data-dir ${dataDir}, and \`verify\` its chain with --rpc-url ${chain.url}`,
      );
      const indexing = readSettings(
        INDEXING,
        { rpcUrl: chain.url, network, contract: demo.DEMO_CONTRACTS, since: 'all', pollInterval: '500' },
        {},
      );
      const indexer = await thread.start({ settings: indexing, database: database.options });
      await serve({ ...settings, databaseReadUrl: undefined }, database.options, context);
      await indexer.ended;
    },
  }),
];
