import { describe, expect, it } from 'vitest';
import { checkNetwork } from '../../src/loader/check-network.js';
import { checkStored } from '../../src/loader/check-stored.js';
import { NETWORKS } from '../../src/networks/list.js';
import { storedFormOf } from '../../src/postgres/network-tables.js';
import { defineSchema, field } from '../../src/sdk/index.js';
import { describeNetwork } from '../../src/sdk/network.js';

const Pool = {
  name: 'pool',
  events: { Joined: 'address indexed who, uint256 at', Left: 'address who' },
  views: {},
} as const;
const Other = { ...Pool, name: 'other' };
const { handler, timer } = defineSchema({ nodeIds: 'address' });
const on = (contract, name, options?) => handler(contract, name, () => {}, options);
const ADDRESS = `0x${'ab'.repeat(20)}`;

const sound = {
  name: 'mine',
  token: { symbol: 'ETH', decimals: 18 },
  days: 'utc',
  rewards: 'policy',
  schema: { nodeIds: 'address' },
  contracts: [{ abi: Pool }],
  handlers: [on(Pool, 'Joined')],
} as const;
const schema = (parts) => ({ schema: { nodeIds: 'address', ...parts } });
const entity = (fields = {}, more = {}) => ({ kind: 'log', description: 'Mine.', fields, ...more });
const own = (fields, more?) => schema({ entities: { Thing: entity(fields, more) } });
const text = field.string('A text.');
const byEvent = { days: 'event', handlers: [on(Pool, 'Joined', { startsDay: true })] };

it.each(Object.keys(NETWORKS))('passes the built-in network %s', async (name) => {
  const network = await NETWORKS[name]!.network();
  expect(await checkNetwork(network)).toBe(network);
});

it.each<[string, object]>([
  ['handler is not a known key: use one of name, title', { handler: [] }],
  ['name is "My Net", but must be up to 40 lower-case', { name: 'My Net' }],
  ['token is missing, but must be an object', { token: undefined }],
  ['token.decimals is 18n, but must be a number', { token: { symbol: 'X', decimals: 18n } }],
  ['days is "daily", but must be \'utc\'', { days: 'daily' }],
  ['rewards is "pool", but must be one of "chain", "policy", "none"', { rewards: 'pool' }],
  ['words.nodes is not a known key', { words: { nodes: 'x' } }],
  ['since is "a week"', { since: 'a week' }],
  ['contracts is a list, but must be a list of one or more', { contracts: [] }],
  ['contracts[0].address is "0x12", but must be an address', { contracts: [{ abi: Pool, address: '0x12' }] }],
  ['contracts[1].abi.name is pool', { contracts: [{ abi: Pool }, { abi: Pool }] }],
  [
    'contracts[0].abi.events.Bad cannot be read',
    { contracts: [{ abi: { ...Pool, events: { Bad: 'adress a' } } }] },
  ],
  ['handlers[0] is a function, but must be what', { handlers: [() => {}] }],
  ['handlers has no handler of an event', { handlers: [] }],
  ['handlers[0] names the contract other', { handlers: [on(Other, 'Joined')] }],
  ['handlers[0] handles Joind, but the events of pool are Joined, Left', { handlers: [on(Pool, 'Joind')] }],
  ['handlers[1] handles pool.Left, as handlers[0] does', { handlers: [on(Pool, 'Left'), on(Pool, 'Left')] }],
  [
    'handlers[1] handles other.Left, as handlers[0] does',
    {
      contracts: [Pool, Other].map((abi) => ({ abi, address: ADDRESS })),
      handlers: [on(Pool, 'Left'), on(Other, 'Left')],
    },
  ],
  ['handlers[0].startDay is not a known key', { handlers: [on(Pool, 'Left', { startDay: true })] }],
  [
    'handlers[0].where.who is not an indexed address',
    { handlers: [on(Pool, 'Left', { where: { who: Pool } })] },
  ],
  ['handlers[0].startsDay needs', { handlers: byEvent.handlers }],
  ["days is 'event', but no handler", { days: 'event' }],
  ['timestampArgument cannot go with UTC days', { timestampArgument: 'at' }],
  ['timestampArgument is who, which must be a uint', { ...byEvent, timestampArgument: 'who' }],
  [
    'timestampArgument cannot go with the timer at handlers[1]',
    {
      ...byEvent,
      timestampArgument: 'at',
      handlers: [...byEvent.handlers, timer({ next: () => 1, handle() {} })],
    },
  ],
  ['schema.nodeIds is missing', { schema: {} }],
  ['schema.fields.Day is not a known key', schema({ fields: { Day: {} } })],
  [
    'schema.fields.Node.url is a function, but must be a field',
    schema({ fields: { Node: { url: field.string } } }),
  ],
  [
    'schema.fields.Node.stake needs the field of Node named stake',
    schema({ fields: { Node: { stake: text } } }),
  ],
  ['schema.fields.Node.performance needs the field', schema({ fields: { Node: { performance: text } } })],
  ['schema.fields.Node.totalStake needs the field', schema({ fields: { Node: { totalStake: text } } })],
  ['schema.fields.Node.toBlock needs the field', schema({ fields: { Node: { toBlock: text } } })],
  ['schema.fields.Submission.signer needs the field', schema({ fields: { Submission: { signer: text } } })],
  [
    'schema.kinds.alert.NODE_SILENT needs the enum value',
    schema({ kinds: { alert: { NODE_SILENT: 'Mine.' } } }),
  ],
  [
    'schema.kinds.payout.fee has a name that must be capitals',
    schema({ kinds: { payout: { fee: 'Mine.' } } }),
  ],
  ['schema.kinds.submission must begin with', schema({ kinds: { submission: {} } })],
  ['schema.entities.Node needs the type Node', schema({ entities: { Node: entity() } })],
  ['schema.entities.Performance needs the type', schema({ entities: { Performance: entity() } })],
  ['schema.entities.Webhook needs the table webhooks', schema({ entities: { Webhook: entity() } })],
  ['schema.entities.Thing needs the query rewards', own({}, { plural: 'Rewards' })],
  [
    'schema.entities.Thing needs the query thing, which schema.entities.Thing has',
    own({}, { plural: 'Thing' }),
  ],
  [
    'schema.entities.Thing needs the field of Node named changes',
    own({ node: field.reference('Node', 'It.') }, { plural: 'Changes' }),
  ],
  ['schema.entities.Thing.fields.timestamp needs the field', own({ timestamp: text })],
  ['schema.entities.Thing.fields.xmin needs the column', own({ xmin: text })],
  ['schema.entities.Thing.fields.or needs the field', own({ or: text })],
  [
    'fields.peerID needs the column peer_id, which schema.entities.Thing.fields.peerId has',
    own({ peerId: text, peerID: text }),
  ],
  ['schema.entities.Thing.fields.size_gt has a name that must be', own({ size_gt: text })],
  ['schema.entities.Thing.fields.vault refers to "Vault"', own({ vault: field.reference('Vault', 'It.') })],
  ['schema.entities.Thing.fields.state is an enum with no values', own({ state: field.enum({}, 'It.') })],
  ['schema.entities give no valid API', schema({ entities: { Thing: entity(), ThingEdge: entity() } })],
])('refuses: %s', async (message, change) => {
  await expect(checkNetwork({ ...sound, ...change })).rejects.toThrow(message);
});

describe('a stored description', () => {
  const stored = storedFormOf(describeNetwork({ ...sound, ...own({ note: text }) }));
  const withDescription = (change) => ({
    ...stored,
    description: { ...(stored.description as object), ...change },
  });

  it('passes as it was stored', async () => {
    expect(await checkStored(JSON.parse(JSON.stringify(stored)), 'it')).toEqual(stored.description);
  });

  it.each([
    ['the network is null', { ...stored, description: null }],
    ['name is "../elsewhere"', withDescription({ name: '../elsewhere' })],
    ['name is not the one that it is stored under', { ...stored, name: 'another' }],
    ['has a name that must be', withDescription({ entities: { 'A"; --': entity() } })],
    [
      'needs the table payout_ledger',
      withDescription({ entities: { Thing: entity({}, { plural: 'PayoutLedger' }) } }),
    ],
    ['schema does not match the tables', withDescription({ entities: {} })],
  ])('is refused: %s', async (message, wrong) => {
    await expect(checkStored(wrong, 'it')).rejects.toThrow(message);
  });
});
