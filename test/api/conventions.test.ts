import { getAddress } from 'ethers';
import { describe, expect, it } from 'vitest';
import type { Json } from '../support/api.js';
import { watchStatements } from './statements.js';
import { addOddities, sharedWorld } from './world.js';

const world = sharedWorld({ days: 11, epochsPerDay: 5 }, addOddities);

/** An operation is interpreted at first and compiled once it is repeated, and must answer the same both ways. */
async function ask(query: string, variables?: Record<string, unknown>) {
  const first = await world.api.request(query, variables);
  for (let i = 0; i < 3; i++) expect(await world.api.request(query, variables)).toEqual(first);
  return first;
}

async function idsOf(query: string, variables?: Record<string, unknown>) {
  const { data, errors } = await ask(query, variables);
  expect(errors).toBeUndefined();
  return Object.values<Json>(data)
    .flat()
    .map((row) => row?.id ?? null);
}

const messageOf = async (query: string, variables?: Record<string, unknown>) =>
  (await ask(query, variables)).errors?.[0].message;

describe('what graph-node lets pass', () => {
  it.each<[string, Record<string, unknown>, unknown[]]>([
    ['{ days(first: 2, orderBy: "number", orderDirection: "desc") { id } }', {}, ['13', '12']],
    [
      'query($o: Day_orderBy = "number") { days(first: 1, orderBy: $o, orderDirection: desc) { id } }',
      {},
      ['13'],
    ],
    [
      'query($o: String, $d: String!) { days(first: 1, orderBy: $o, orderDirection: $d) { id } }',
      { o: 'id', d: 'desc' },
      ['13'],
    ],
    ['{ epochs(where: { status_in: ["OPEN"], number: 900000001 }) { id } }', {}, ['900000001']],
    ['query($id: String!) { day(id: $id) { id } nodes(where: { id: $id }) { id } }', { id: '3' }, ['3', '3']],
    [
      'query($id: ID) { day(id: $id) { id } nodeDays(first: 1, where: { day: $id, node: "1" }) { id } }',
      { id: 2 },
      ['2', '1-2'],
    ],
    ['query($n: Int) { epochs(where: { number: $n }) { id } }', { n: 900000001 }, ['900000001']],
    ['query($n: [String!]) { epochs(where: { number_in: $n }) { id } }', { n: ['900000001'] }, ['900000001']],
    ['query($n: BigInt!) { epoch(id: $n) { id } }', { n: '900000001' }, ['900000001']],
    ['query($h: String) { submissions(where: { transactionHash: $h }) { id } }', { h: 'AB' }, []],
    [`{ epochs(where: { seed: ${2n ** 255n} }) { id } }`, {}, ['900000000']],
    [
      `query($n: Int) { epochs(first: 9, where: { seed: ${2n ** 255n}, blockNumber_gt: $n }) { id } }`,
      { n: 0 },
      ['900000000'],
    ],
    [
      'query($unused: Int) { day(id: 1, subgraphError: allow) { id } } fragment Unused on Day { id }',
      {},
      ['1'],
    ],
    ['{ nodeDays(first: 1, where: { node: 1, day_gte: 4, day_in: [4, 5] }) { id } }', {}, ['1-4']],
    ['query($n: Int) { nodeDays(first: 1, where: { node: $n }) { id } }', { n: 1 }, ['1-1']],
    [
      'query($w: NodeDay_filter) { nodeDays(where: $w) { id } }',
      { w: { and: [{ node: 1, day_in: 2 }] } },
      ['1-2'],
    ],
    ['{ days(first: 1, skip: $none, where: { number_gt: $none }) { id } }', {}, ['1']],
    ['{ days(first: $n) { id } }', { n: 2 }, ['1', '2']],
    ['{ day(id: 1) { ...F ...F } } fragment F on Day { number } fragment F on Day { id }', {}, ['1']],
    [
      'query($n: Int8!, $d: [BigDecimal!] = ["2"]) { days(first: $n, where: { number_in: $d }) { id } }',
      { n: '5' },
      ['2'],
    ],
    ['query($t: Timestamp) { days(first: 1, where: { startedAt_gt: $t }) { id } }', { t: '0' }, ['1']],
  ])('%s', async (query, variables, expected) => {
    expect(await idsOf(query, variables)).toEqual(expected);
  });

  it.each([
    ['{ day(id: 1) { id epochs } }', { day: { id: '1' } }],
    ['{ day(id: 1) { epochs } days }', { day: {} }],
    ['{ days }', {}],
    ['{ submissions(first: 1) { day } }', { submissions: [{}] }],
    ['{ day(id: 1) { id { nope } } }', { day: { id: '1' } }],
    ['{ nodeDay(id: "1-1") { node(block: { number_gte: 5 }) { id } } }', { nodeDay: { node: { id: '1' } } }],
  ])('leaves out what has no meaning in %s', async (query, data) => {
    expect(await ask(query)).toEqual({ data });
  });

  it.each<[string, Record<string, unknown>, string]>([
    ['query($n: Int8!) { days(first: $n) { id } }', {}, 'was not provided'],
    [
      'query($n: BigDecimal) { days(first: $n) { id } }',
      { n: '1.5' },
      'Argument "first" has an invalid value',
    ],
    ['query($n: Int9) { days(first: $n) { id } }', {}, 'Unknown type "Int9"'],
    ['{ days(where: { id_lt: "12-3" }) { id } }', {}, 'cannot be compared'],
    ['{ signerStats(interval: day) { count } }', {}, 'has no time'],
    ['{ dayStats(orderBy: timestamp) { count } }', {}, 'needs an `interval`'],
    ['{ dayStats(orderBy: group__isClosed) { count } }', {}, 'needs `isClosed` in `groupBy`'],
    ['{ dayStats { percentile(p: 101) { submitted } } }', {}, 'between 0 and 100'],
    ['{ day(id: $none) { id } }', {}, 'Argument "id" has an invalid value'],
    ['{ days { nope } }', {}, 'Cannot query field "nope"'],
    ['{ days(where: { nope: 1 }) { id } }', {}, '"nope" is not defined'],
    ['query($w: Day_filter) { days(where: $w) { id } }', { w: { nope: 1 } }, '"nope" is not defined'],
    ['{ days(nope: 1) { id } }', {}, 'Unknown argument "nope"'],
    ['{ days(orderBy: "nope") { id } }', {}, '"nope" does not exist'],
    [
      'query($o: String) { days(orderBy: $o) { id } }',
      { o: 'nope' },
      'Argument "orderBy" has an invalid value',
    ],
    ['query($n: Boolean) { days(first: $n) { id } }', { n: true }, 'Argument "first" has an invalid value'],
    ['query($id: ID) { day(id: $id) { id } }', {}, 'Argument "id" has an invalid value'],
    ['{ days(where: { number_gt: null }) { id } }', {}, '`number_gt` cannot take null'],
    ['{ days(first: 1001) { id } }', {}, 'The `first` argument must be between 0 and 1000, but is 1001'],
    ['{ days { epochs(skip: -1) { id } } }', {}, 'The `skip` argument must be between 0 and'],
    ['{ daysConnection(after: "nope") { edges { cursor } } }', {}, 'is not a cursor of this list'],
    ['{ daysConnection(after: "nope") { totalCount } }', {}, 'is not a cursor of this list'],
    ['mutation { days { id } }', {}, 'only reads'],
  ])('but not %s', async (query, variables, message) => {
    expect(await messageOf(query, variables)).toContain(message);
  });
});

describe('where loomdex differs on purpose', () => {
  it('leaves out a condition whose variable is unset, and takes null as IS NULL', async () => {
    const query =
      'query($end: Int, $first: Int) { days(first: $first, where: { number_gt: 11, endBlock: $end }) { id } }';
    expect(await idsOf(query)).toEqual(['12', '13']);
    expect(await idsOf(query, { end: null, first: null })).toEqual(['13']);
  });

  it('sorts numeric ids as numbers, ignores a direction with no order, and pages from ""', async () => {
    expect(
      await idsOf('{ days(skip: 8, first: 3, orderDirection: desc, where: { id_gt: "" }) { id } }'),
    ).toEqual(['9', '10', '11']);
    expect(await idsOf('{ days(first: 0) { id } }')).toEqual([]);
  });

  it('takes text that sorts after every id as the end of a list', async () => {
    const all = await idsOf('{ submissions { id } }');
    expect(all).toHaveLength(100);
    expect(await idsOf('{ submissions(where: { id_lt: "~", id_gt: "0x00" }) { id } }')).toEqual(all);
    expect(await idsOf('{ submissions(where: { id_gt: "~" }) { id } }')).toEqual([]);
  });

  it('finds a checksummed address, and nothing for an id that no row can have', async () => {
    const [id] = await idsOf('{ signers(first: 1, where: { submitted_gt: 0, node_not: null }) { id } }');
    const [signerDay] = await idsOf(
      `{ signerDays(first: 1, where: { signer: "${getAddress(id)}" }) { id } }`,
    );
    expect(
      await idsOf(
        `{ signer(id: "${getAddress(id)}") { id } signerDay(id: "${signerDay.replace(id, getAddress(id))}") { id } }`,
      ),
    ).toEqual([id, signerDay]);
    expect(
      await idsOf(
        `{ a: day(id: "x") { id } b: day(id: "${'9'.repeat(90)}") { id } c: signer(id: "0x1") { id } d: nodeDay(id: "\\u0000") { id } }`,
      ),
    ).toEqual([null, null, null, null]);
  });

  it('takes %, _ and quotes in a filter as text', async () => {
    const found = (text: string) =>
      idsOf('query($text: String) { submissions(where: { batchCid_contains: $text }) { id } }', { text });
    expect(await found('%_')).toHaveLength(1);
    for (const text of ['%%', "' OR true --", '\\', '\0']) expect(await found(text)).toEqual([]);
  });

  it('refuses a cursor from another order', async () => {
    const { daysConnection } = await world.api.query(
      '{ daysConnection(first: 1) { pageInfo { endCursor } } }',
    );
    const query =
      'query($after: String) { daysConnection(after: $after, orderBy: { field: submitted }) { edges { cursor } } }';
    expect(await messageOf(query, { after: daysConnection.pageInfo.endCursor })).toContain(
      'the same `orderBy`',
    );
  });
});

describe('relations', () => {
  it('take as many statements for many rows as for one', async () => {
    const query = `query($first: Int) { submissions(first: $first, where: { node_not: null }) {
      day { number nodeDays { node { status } } }
      signer { submitted node { changes(first: 2) { kind } } }
      epoch { validators { id } submissions { signer { id } } } } }`;
    const sent = watchStatements();
    const reads = () => sent().filter((text) => text.includes('SELECT')).length;
    await world.api.query(query, { first: 1 });
    const forOne = reads();
    expect((await world.api.query(query, { first: 90 })).submissions).toHaveLength(90);
    expect([forOne, reads()]).toEqual([11, 11]);
  });

  it('keep apart the aliases of one field, and merge the fragments on one', async () => {
    const { data } = await ask(
      `query($more: Boolean!) {
        day(id: 2) { a: epochs(first: 1) { id } b: epochs(first: 2) { id } ...More @include(if: $more) }
        b_day: day(id: 3) { ...More }
      }
      fragment More on Day { a: epochs(first: 1) { status } }`,
      { more: true },
    );
    expect(data.day.a).toEqual([{ id: data.day.b[0].id, status: expect.any(String) }]);
    expect(data.day.b).toHaveLength(2);
    expect(data.b_day.a).toEqual([{ status: expect.any(String) }]);
  });

  it('read an epoch that was never released as null', async () => {
    const { data } = await ask(
      '{ submissions(where: { epoch: null }) { epochNumber epoch { id } node { id } } }',
    );
    expect(data.submissions).toEqual(Array(2).fill({ epochNumber: '999999999', epoch: null, node: null }));
  });
});
