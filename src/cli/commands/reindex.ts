import { runIndexer } from '../../indexer/indexer.js';
import { emptyIndex } from '../../indexer/reindex.js';
import type { Deployment } from '../../model/deployment.js';
import { migrate } from '../../postgres/migrate.js';
import { readNetwork } from '../../postgres/network-tables.js';
import { describeNetwork, type Network } from '../../sdk/network.js';
import { readDeployment } from '../../store/deployment.js';
import { acceptHandlers, refuseOtherNetwork } from '../../store/network.js';
import { UserError } from '../../support/errors.js';
import { command, type Context } from '../command.js';
import { describeEmpty, findDatabase } from '../connections.js';
import { requireEndpoint } from '../endpoint.js';
import { INDEXING, jobOf, openChain, openSource, wantedOf } from '../indexing.js';
import { handlersOf } from '../network.js';
import { progressReporter } from '../progress.js';
import { toggle } from '../setting.js';
import { DATABASE } from '../settings.js';

/** An address that differs may have been edited in network.ts, or given with --contract long ago. */
function warnOfOtherAddresses(
  { contracts, chainId }: Network,
  deployment: Deployment,
  context: Context,
): void {
  if ((chainId ?? deployment.chainId) !== deployment.chainId) return;
  for (const { abi, address } of contracts) {
    const held = deployment.contracts[abi.name];
    if (address === undefined || held === undefined || address.toLowerCase() === held) continue;
    context.logger.warn(
      {},
      `${abi.name} stays at ${held}, although the network gives ${address}. ` +
        `To move it, run \`loomdex reindex --contract ${abi.name}=${address}\``,
    );
  }
}

export const commands = [
  command({
    usage: 'reindex',
    summary: 'index the chain again from the start, and keep the ledger and the roster',
    examples: ['loomdex reindex --network ./my-network', 'loomdex reindex --network ./my-network --accept'],
    settings: {
      accept: toggle(
        '--accept',
        'index nothing again: keep the data, and use the changed handlers from here on',
      ),
      ...INDEXING,
      ...DATABASE,
    },
    async run(settings, context) {
      if (!settings.accept) requireEndpoint(settings);
      const found = await findDatabase(settings, context);
      if (found) await migrate(found);
      const [held, stored] = [await found?.read(readNetwork), await found?.read(readDeployment)];
      if (!found || !held || !stored) throw new UserError(describeEmpty(settings));
      const network = await handlersOf(settings.network, held);
      refuseOtherNetwork(held, network);
      const database = found.withNetwork(describeNetwork(network));
      if (settings.accept) {
        await acceptHandlers(database);
        warnOfOtherAddresses(network, stored, context);
        context.print('The data stays as it is, and the changed handlers apply from the next block on.');
        return;
      }

      const { rpc, chain } = await openChain(settings, database, context, { persistent: true });
      const deployment = await emptyIndex(
        database,
        { chain, network },
        stored,
        wantedOf(settings, rpc.chainId),
      );
      warnOfOtherAddresses(network, deployment, context);
      context.logger.info({}, 'The index is empty. If this is stopped, `loomdex start` goes on with it');
      const source = await openSource(settings, database, context, { persistent: true });
      const onProgress = progressReporter(context);
      await runIndexer(
        jobOf(settings, { database, source, once: true, toBlock: undefined, onProgress }, context),
      );
      context.signal.throwIfAborted();
      context.print(
        'Indexed again. The ledger and the roster are as they were. Restart any `loomdex serve`.',
      );
    },
  }),
];
