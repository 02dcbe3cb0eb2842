// A network of a user's own gets all of the engine, whatever it chooses.
import { getNamedType, type GraphQLObjectType, isLeafType, isNonNullType, isObjectType } from 'graphql';
import { expect, inject, it, onTestFinished } from 'vitest';
import { schemaOf } from '../../src/api/schema/schema.js';
import { Model } from '../../src/model/model.js';
import { defineNetwork, defineSchema, field } from '../../src/sdk/index.js';
import { describeNetwork } from '../../src/sdk/network.js';
import { address, testNetwork } from '../../src/testing/index.js';

const DAY = 86_400;
const TOKEN = 10n ** 6n;

const Pool = {
  name: 'pool',
  events: {
    Joined: 'uint256 id, address owner, string url',
    Dawn: 'uint256 day',
    Round: 'uint256 round',
    Worked: 'uint256 id, address owner, (uint256 size, bytes32 root) job',
    'Left(uint256,address)': 'uint256, address',
  },
  views: { stakeOf: '(address) view returns (uint256)' },
} as const;

function networkOf(nodeIds, days, rewards) {
  const { schema, handler } = defineSchema({
    nodeIds,
    kinds: { alert: { LEFT: 'It left.' } },
    fields: { Node: { url: field.string('Its URL.') }, Submission: { size: field.bigint('Its size.') } },
    entities: {
      Job: {
        kind: 'log',
        description: 'A job.',
        fields: {
          node: field.reference('Node', 'Who did it.'),
          queue: field.reference('Queue', 'Where it was.'),
          size: field.bigint('Its size.', { indexed: true }),
          root: field.bytes('Its root.'),
          order: field.enum({ SMALL: 'Under 10.', LARGE: 'Others.' }, 'Its order of size.'),
        },
      },
      Queue: {
        kind: 'version',
        description: 'A queue.',
        fields: {
          jobCount: field.int('So far.'),
          user: field.string('A keyword of SQL.', { nullable: true }),
        },
      },
    },
  });
  const idOf = (id, owner) => (nodeIds === 'number' ? id : owner);
  const handlers = [
    handler(Pool, 'Joined', async ({ args }, { nodes, views }) => {
      const stake = await views.read(Pool, 'stakeOf', args.owner);
      nodes.add(idOf(args.id, args.owner), { owner: args.owner, url: args.url, stake });
    }),
    handler(Pool, 'Round', ({ args }, { epoch, epochs, nodes }) => {
      epoch.close();
      epochs.open(args.round).assign(nodes.all().map(({ id }) => id));
    }),
    handler(Pool, 'Worked', ({ args: { id, owner, job } }, store) => {
      const node = idOf(id, owner);
      store.epoch.submit(node, { size: job.size });
      if (rewards === 'chain') store.rewards.add(node, { amount: job.size });
      const { Job, Queue } = store.entities;
      Queue.set('main', { jobCount: (Queue.get('main')?.jobCount ?? 0) + 1 });
      Job.add({ node, queue: 'main', ...job, order: job.size < 10n ? 'SMALL' : 'LARGE' });
    }),
    handler(Pool, 'Left(uint256,address)', ({ args, timestamp }, { unbondings, alerts }) => {
      const node = idOf(args[0], args[1]);
      unbondings.start(args[1], {
        node,
        holder: args[1],
        amount: 1n,
        endsAt: BigInt(timestamp + 60),
        isOwn: true,
      });
      alerts.raise('LEFT', 'It left.', node);
    }),
    handler(Pool, 'Dawn', ({ args }, store) => (days === 'event' ? store.days.start(args.day) : undefined), {
      startsDay: days === 'event',
    }),
  ];
  const token = { symbol: 'USD', decimals: 6 };
  return defineNetwork({ name: 'mine', token, days, rewards, schema, contracts: [{ abi: Pool }], handlers });
}

/** Every field that needs no argument, to a depth. */
function selectionOf(type: GraphQLObjectType, depth: number): string[] {
  return Object.values(type.getFields()).flatMap(({ name, type: output, args }) => {
    const named = getNamedType(output);
    if (args.some((argument) => isNonNullType(argument.type) && argument.defaultValue === undefined))
      return [];
    if (isLeafType(named)) return name;
    if (depth === 0 || !isObjectType(named)) return [];
    const first = args.some((argument) => argument.name === 'first') ? '(first: 3)' : '';
    return `${name}${first} { __typename ${selectionOf(named, depth - 1).join(' ')} }`;
  });
}

// Each pair of choices is in one of these.
it.each([
  ['address', 'utc', 'policy'],
  ['address', 'event', 'chain'],
  ['number', 'utc', 'chain'],
  ['number', 'event', 'policy'],
])('serves a network with %s ids, %s days and %s rewards', async (nodeIds, days, rewards) => {
  const definition = networkOf(nodeIds, days, rewards);
  const network = await testNetwork(definition, { databaseUrl: inject('databaseUrl') });
  onTestFinished(() => network.close());
  const [ada, bob] = [1, 2].map((id) => ({ id, owner: address(0xa0 + id) }));
  const [adaId, bobId] = [ada!, bob!].map(({ id, owner }) => (nodeIds === 'number' ? String(id) : owner));
  const day = days === 'utc' ? 20_454 : 7;
  const work = (who, size) =>
    network.emit(Pool, 'Worked', { ...who, job: { size, root: `0x${'cd'.repeat(32)}` } });

  network.emit(Pool, 'Dawn', { day: 7 });
  for (const who of [ada!, bob!]) {
    network.setView(Pool, 'stakeOf', [who.owner], 100 * who.id);
    network.emit(Pool, 'Joined', { ...who, url: `node-${who.id}.example` });
  }
  network.emit(Pool, 'Round', { round: 1 });
  work(ada, 5);
  const afterFirstJob = network.head.number;
  work(bob, 99);
  await network.index();
  network.rewind(afterFirstJob);
  work(bob, 20);
  network.emit(Pool, 'Round', { round: 2 });
  work(ada, 30);
  network.emit(Pool, 'Round', { round: 3 });
  network.emit(Pool, 'Left(uint256,address)', [bob!.id, bob!.owner]);
  network.wait(DAY);
  network.emit(Pool, 'Dawn', { day: 8 });

  expect(
    await network.query(`{
      day(id: ${day}) { isClosed jobs(where: { order: LARGE }, orderBy: size, orderDirection: desc) { size } }
      nodes(where: { url_contains: "-2." }) { id stake jobs { size queue { jobCount } } }
      node(id: "${adaId}") { performance(fromDay: ${day}, toDay: ${day}) { done missed } }
      duties(where: { status: MISSED }) { node { id } epoch { number } }
      jobs(where: { node: "${adaId}", size_gt: "5", node_: { stake: "100" } }) { size }
      submissions(where: { size_lt: "10" }) { node { id } }
      then: queue(id: "main", block: { number: ${afterFirstJob} }) { jobCount jobs { size } }
      alerts(where: { kind_in: [LEFT, UNBONDING_ENDED] }) { kind node { id } }
    }`),
  ).toEqual({
    day: { isClosed: true, jobs: [{ size: '30' }, { size: '20' }] },
    nodes: [{ id: bobId, stake: '200', jobs: [{ size: '20', queue: { jobCount: 3 } }] }],
    node: { performance: { done: 2, missed: 0 } },
    duties: [{ node: { id: bobId }, epoch: { number: '2' } }],
    jobs: [{ size: '30' }],
    submissions: [{ node: { id: adaId } }],
    then: { jobCount: 1, jobs: [{ size: '5' }] },
    alerts: ['LEFT', 'UNBONDING_ENDED'].map((kind) => ({ kind, node: { id: bobId } })),
  });

  const policy =
    rewards === 'policy' ? `, policy: { dailyPool: "${300n * TOKEN}", split: PROPORTIONAL }` : '';
  const earned = await network.query(
    `{ rewards(fromDay: ${day}, toDay: ${day}${policy}) { nodes { node { id } amount } } }`,
  );
  const amounts = rewards === 'policy' ? [200n * TOKEN, 100n * TOKEN] : [35n, 20n];
  expect(earned.rewards).toEqual({
    nodes: [adaId, bobId].map((id, place) => ({ node: { id }, amount: String(amounts[place]) })),
  });

  const root = schemaOf(Model.for(describeNetwork(definition))).getQueryType()!;
  const lists = selectionOf(root, 2).filter((selection) => !/^(\w+Connection|dayAt)/.test(selection));
  expect(lists.length).toBeGreaterThan(15);
  for (const selection of lists)
    await expect(network.query(`{ ${selection} }`), selection).resolves.toBeDefined();
});
