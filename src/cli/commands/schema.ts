import { Model } from '../../model/model.js';
import { DEFAULT_NETWORK, EXAMPLE_NETWORK } from '../../networks/list.js';
import { describeNetwork } from '../../sdk/network.js';
import { command } from '../command.js';
import { extensionOf, loadNetwork } from '../network.js';
import { DATABASE } from '../settings.js';

export const commands = [
  command({
    usage: 'schema',
    summary: "print a network's GraphQL schema",
    examples: [`loomdex schema --network ${EXAMPLE_NETWORK} > schema.graphql`],
    settings: { network: DATABASE.network },
    async run({ network = DEFAULT_NETWORK }, context) {
      const description = describeNetwork(await loadNetwork(network));
      const { printSorted, schemaOf } = await import('../../api/schema/schema.js');
      context.print(printSorted(schemaOf(Model.for(description), await extensionOf(description))));
    },
  }),
];
