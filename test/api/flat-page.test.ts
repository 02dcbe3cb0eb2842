import { describe, expect, it } from 'vitest';
import { nameOf } from '../../src/api/query/fields.js';
import { isFact } from '../../src/model/definition.js';
import { raw, sql } from '../../src/postgres/sql.js';
import { rawLog } from '../indexer/raw-log.js';
import { MODEL } from '../support/schema.js';
import { pluralOf } from './evaluator.js';
import { watchStatements } from './statements.js';
import { addOddities, address, ownApi, sharedWorld } from './world.js';

const ASCII = String.fromCharCode(...Array(128).keys());

const world = sharedWorld({ days: 11, epochsPerDay: 5 }, (scenario) => {
  addOddities(scenario);
  const cids = [ASCII, '', 'null', 'é😀\u2028\ufeff'];
  scenario.chain.mine(cids.map((cid) => ({ kind: 'submit', epoch: 1, sender: address('0e'), cid })));
  scenario.chain.mine([rawLog('DayStartedEvent', [2n ** 255n, scenario.chain.time])]);
});

/** Holds the answer's bytes against the executor's, which a directive calls for. Gives the rows. */
async function expectOneStatement(field: string, selection: string, fragments = '') {
  const textOf = async (directive: string) =>
    (await world.api.post(`{ ${field} ${directive} { ${selection} } } ${fragments}`)).text();
  const sent = watchStatements();
  const reads = () => sent().filter((text) => /\bFROM\b/.test(text));
  reads();
  const written = await textOf('');
  expect(reads()).toEqual([expect.stringContaining('AS json')]);
  expect(written).toBe(await textOf('@include(if: true)'));
  expect(reads()).not.toContainEqual(expect.stringContaining('AS json'));
  return Object.values(JSON.parse(written).data)[0] as object[];
}

describe('a flat page takes one statement, and gives the same bytes as the executor', () => {
  const facts = MODEL.served.filter(isFact);
  it.each(facts)('for every field of $name', async ({ name, rowFields }) => {
    const fields = rowFields.flatMap((field) => {
      if (field.description === undefined) return [];
      if (field.role !== 'reference') return nameOf(field);
      return field.mayDangle ? [] : `${field.name} { __typename id }`;
    });
    const rows = await expectOneStatement(`${pluralOf(name)}(first: 1000)`, `${fields.join(' ')} __typename`);
    expect(rows.length).toBeGreaterThan(0);
  });

  it('for odd text, and for a reference that is null', async () => {
    const rows = await expectOneStatement(
      'newest: submissions(first: 2, skip: 2, orderBy: timestamp, orderDirection: desc, where: { kind: BATCH })',
      'batchCid node { id }',
    );
    expect(rows).toEqual(['', ASCII.replace('\0', '\ufffd')].map((batchCid) => ({ batchCid, node: null })));
  });

  it('for fields that fragments repeat', async () => {
    const rows = await expectOneStatement(
      'submissions(first: 1)',
      'signer { id } ...Some ... on Submission { id kind }',
      'fragment Some on Submission { kind signer { __typename } }',
    );
    expect(rows.map(Object.keys)).toEqual([['signer', 'kind', 'id']]);
  });

  it('for no rows', async () => {
    expect(await expectOneStatement('submissions(first: 0)', 'id')).toEqual([]);
  });
});

it('leaves aliases, and fields that the row cannot answer, to the executor', async () => {
  const last = async (selection: string) =>
    (await world.api.query(`{ submissions(where: { batchCid: "100%_Odd" }) { ${selection} } }`)).submissions;
  expect(await last('id: kind')).toEqual([{ id: 'BATCH' }]);
  expect(await last('epoch { id }')).toEqual([{ epoch: null }]);
  expect(await last('signer { submitted }')).toEqual([{ signer: { submitted: 1 } }]);
});

it('reads the variables of each request, over HTTP and over a WebSocket', async () => {
  const query = 'query($first: Int) { submissions(first: $first) { id } }';
  for (const first of [1, 2]) {
    const { submissions } = await world.api.query(query, { first });
    expect(submissions).toHaveLength(first);
    expect(await world.api.subscribe(query, { first }).received(1)).toEqual([submissions]);
  }
  expect((await world.api.request(query, { first: 1001 })).errors).toMatchObject([
    { message: expect.stringContaining('between 0 and 1000'), path: ['submissions'] },
  ]);
});

it('keeps to the limits on rows and on SQL time', async () => {
  const api = await ownApi(world.database, { limits: { rows: 20, sqlMilliseconds: 1000 } });
  const page = (first: number) => api.request(`{ submissions(first: ${first}) { day { id } } }`);
  const over = (limit: string) => ({ data: null, errors: [{ extensions: { limit } }] });
  expect((await page(10)).data.submissions).toHaveLength(10);
  expect(await page(11)).toMatchObject(over('rows'));
  await world.database.write(async (session) => {
    await session.run(sql`LOCK TABLE submissions`);
    expect(await page(10)).toMatchObject(over('SQL time'));
  });
});

it('keeps the fifty statements that a connection used last', async () => {
  await world.database.withSession(async (session) => {
    const select = async (n: number) =>
      expect(await session.preparedRows(sql`SELECT ${raw(n)} AS n`)).toEqual([{ n }]);
    await expect(session.preparedRows(sql`SELECT no_such_column`)).rejects.toThrow('no_such_column');
    await session.snapshot(async () => {
      for (let n = 0; n < 60; n++) await select(n % 20 === 0 ? 0 : n);
      await select(1);
    });
    const kept = await session.rows<{ n: number }>(
      sql`SELECT substring(statement FROM '[0-9]+')::integer AS n FROM pg_prepared_statements ORDER BY n`,
    );
    expect(kept).toHaveLength(50);
    expect(kept.slice(0, 3)).toEqual([{ n: 0 }, { n: 1 }, { n: 10 }]);
    expect(Object.keys(session.client.connection.parsedStatements)).toHaveLength(50);
  });
});
