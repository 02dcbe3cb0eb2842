// The project that `init` writes with no ABI: a staking contract whose operators report once in each round.
import type { Files } from './common.js';

export const EXAMPLE_CONTRACT = 'staking';

export function exampleFiles(name: string): Files {
  return {
    'abi/staking.ts': `import type { Contract } from 'loomdex';

export const Staking = {
  name: '${EXAMPLE_CONTRACT}',
  events: {
    Staked: 'address indexed operator, uint256 amount',
    RoundStarted: 'uint256 indexed round',
    Reported: 'uint256 indexed round, address indexed operator, uint256 price',
  },
  views: {
    stakeOf: '(address) view returns (uint256)',
  },
} as const satisfies Contract;
`,
    'schema.ts': `import { defineSchema, field } from 'loomdex';

export const { schema, handler } = defineSchema({
  nodeIds: 'address',
  fields: {
    Submission: { price: field.bigint('The price that the operator reported.') },
  },
  entities: {
    Deposit: {
      kind: 'log',
      description: 'Stake that an operator added.',
      fields: {
        node: field.reference('Node', 'The operator.'),
        amount: field.bigint('In wei.'),
      },
    },
  },
});
`,
    'handlers/staked.ts': `import { Staking } from '../abi/staking.js';
import { handler } from '../schema.js';

export const onStaked = handler(Staking, 'Staked', ({ args }, { nodes, entities }) => {
  if (!nodes.get(args.operator)) nodes.add(args.operator);
  nodes.addStake(args.operator, args.amount);
  entities.Deposit.add({ node: args.operator, amount: args.amount });
});
`,
    'handlers/round-started.ts': `import { Staking } from '../abi/staking.js';
import { handler } from '../schema.js';

export const onRoundStarted = handler(Staking, 'RoundStarted', ({ args }, { epoch, epochs, nodes }) => {
  // Whoever has not reported in the last round has missed it.
  epoch.close();
  epochs.open(args.round).assign(nodes.all().map((node) => node.id));
});
`,
    'handlers/reported.ts': `import { Staking } from '../abi/staking.js';
import { handler } from '../schema.js';

export const onReported = handler(Staking, 'Reported', ({ args }, { epochs }) => {
  epochs.get(args.round).submit(args.operator, { price: args.price });
});
`,
    'network.ts': `import { defineNetwork } from 'loomdex';
import { Staking } from './abi/staking.js';
import { onReported } from './handlers/reported.js';
import { onRoundStarted } from './handlers/round-started.js';
import { onStaked } from './handlers/staked.js';
import { schema } from './schema.js';

export default defineNetwork({
  name: '${name}',
  token: { symbol: 'ETH', decimals: 18 },
  words: { node: 'operator', epoch: 'round', submission: 'report' },
  days: 'utc',
  rewards: 'policy',
  since: 'all',
  schema,
  // Add \`address\` and \`firstBlock\` once it is deployed, or give --contract ${EXAMPLE_CONTRACT}=ADDRESS.
  contracts: [{ abi: Staking }],
  handlers: [onStaked, onRoundStarted, onReported],
});
`,
    'network.test.js': `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { address, testNetwork } from 'loomdex/testing';

const [ada, bob] = [address(1), address(2)];

test('an operator that does not report has missed the round', async (t) => {
  const network = await testNetwork(new URL('.', import.meta.url));
  t.after(() => network.close());

  network.emit('staking', 'Staked', { operator: ada, amount: 100n });
  network.emit('staking', 'Staked', { operator: bob, amount: 50n });
  network.emit('staking', 'RoundStarted', { round: 1n });
  network.emit('staking', 'Reported', { round: 1n, operator: ada, price: 3000n });
  network.emit('staking', 'RoundStarted', { round: 2n });

  const { duties } = await network.query('{ duties(where: { status: MISSED }) { node { id stake } } }');
  assert.deepEqual(duties, [{ node: { id: bob, stake: '50' } }]);
});
`,
  };
}
