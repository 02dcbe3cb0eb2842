import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { LocalQuery } from '../../src/api/local-query.js';
import { sharedWorld } from '../api/world.js';
import type { Json } from '../support/api.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { indexChain } from '../support/indexing.js';
import { memoryLogger } from '../support/logger.js';
import { SCHEMA } from '../support/schema.js';

const world = sharedWorld({ days: 3, epochsPerDay: 200 });

function query(text: string | Buffer, ...flags: string[]) {
  const file = join(scratchFolder(), 'query.graphql');
  writeFileSync(file, text);
  return runCli(['query', file, ...flags], { env: world.database.env });
}

const LIST = (paging: string) => `submissions(${paging} orderBy: signer) { id day { number } }`;

async function wholeList(): Promise<Json[]> {
  const { a, b } = await world.api.query(
    `{ a: ${LIST('first: 1000')} b: ${LIST('first: 1000 skip: 1000')} }`,
  );
  expect(b.length).toBeGreaterThan(0);
  return [...a, ...b];
}

it('prints the answer that the server gives, from a file as Windows saves it', async () => {
  const text = 'query($n: Int) {\r\n\u00a0days(first: $n) { number earned } }';
  const { stdout } = await query(Buffer.from(`\uFEFF${text}`, 'utf16le'), '--variables', '{"n": 2}');
  expect(JSON.parse(stdout)).toEqual(await world.api.request('{ days(first: 2) { number earned } }'));
});

it('reads a list to its end, as CSV and as JSON', async () => {
  const rows = await wholeList();
  const csv = await query(`{ ${LIST('')} }`, '--csv', '--all');
  expect(csv.stdout).toBe(`id,day.number\n${rows.map(({ id, day }) => `${id},${day.number}\n`).join('')}`);
  const json = await query(`{ ${LIST('')} day(id: 1) { id } }`, '--all');
  expect(JSON.parse(json.stdout)).toEqual({ data: { submissions: rows, day: { id: '1' } } });
});

it('names the place of a mistake', async () => {
  expect(await query('{\n  days { nope } }')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('Line 2, column 10: Cannot query field "nope"'),
  });
});

it.each([
  ['{"nod": "1"}', 'sets "nod", which the query does not use'],
  ['{"node": "1",}', 'at position 13'],
])('refuses the variables %s', async (variables, message) => {
  expect(
    await query('query($node: ID) { submissions(where: { node: $node }) { id } }', '--variables', variables),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});

const pagesOf = (text: string) =>
  new LocalQuery(SCHEMA, { query: text }, memoryLogger()).pages(world.database, 1n, true);

it.each([
  ['{ days { id } nodes { id } }', 'Only one list'],
  ['{ node(id: 1) { submissions { id } } }', 'at the top of a query'],
])('cannot read %s to its end', async (text, message) => {
  await expect(pagesOf(text).next()).rejects.toThrow(message);
});

it('stays at one block while the indexer writes', async () => {
  const before = (await wholeList()).length;
  const groups: Json[] = [];
  for await (const { data } of pagesOf(
    '{ submissionStats(groupBy: [id]) { group { id } } _meta { block { number } } }',
  )) {
    groups.push(...(data.submissionStats as Json[]).map(() => (data._meta as Json).block.number));
    world.scenario.mineEpochs(3);
    await indexChain(world.database, world.scenario.chain);
  }
  expect(groups).toEqual(Array(before).fill(groups[0]));
  expect((await wholeList()).length).toBeGreaterThan(before);
});
