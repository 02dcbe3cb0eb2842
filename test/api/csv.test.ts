import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { address, sharedWorld } from './world.js';

const CIDS = ['=HYPERLINK("http://a.example")', '-1+2', 'a,"b"\nc', 'x;=1', 'Łódź'];

const world = sharedWorld({ days: 3, epochsPerDay: 5 }, ({ chain }) => {
  for (const cid of CIDS) chain.mine([{ kind: 'submit', epoch: 777_777_777, sender: address('0d'), cid }]);
});

const byGet = (parameters: Record<string, string>) =>
  fetch(`${world.api.endpoint}?${new URLSearchParams({ ...parameters, format: 'csv' })}`, {
    headers: { accept: 'text/html' },
  });

async function csvOf(query: string, variables?: Record<string, unknown>) {
  const response = await world.api.post(query, variables, { accept: 'text/csv' });
  const text = await response.text();
  expect(response.status, text).toBe(200);
  expect(await (await byGet({ query, variables: JSON.stringify(variables ?? {}) })).text()).toBe(text);
  return text;
}

it('gives the rows of the JSON answer, under dotted headings', async () => {
  const query = '{ submissions(first: 30) { id kind day { number } node { id } } }';
  const { submissions } = await world.api.query(query);
  expect(parse(await csvOf(query), { columns: true })).toEqual(
    submissions.map(({ id, kind, day, node }) => {
      return { id, kind, 'day.number': String(day.number), 'node.id': node?.id ?? '' };
    }),
  );
  expect(Object.fromEntries((await byGet({ query })).headers)).toMatchObject({
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': 'attachment; filename="submissions.csv"',
    vary: 'Accept',
  });
});

it.each([
  ['{ days(first: 0) { number latency { p95 } } }', 'number,latency.p95\n'],
  ['{ days(first: 1) { n: number isClosed __typename } }', 'n,isClosed,__typename\n1,true,Day\n'],
  [
    '{ days(first: 1) { id ...F ... @skip(if: true) { submitted } } } fragment F on Day { id number }',
    'id,number\n1,1\n',
  ],
  ['{ day(id: 2) { number nodeDays(first: 1) { id } } }', 'day.number,id\n2,1-2\n'],
  ['{ day(id: 99) { nodeDays { id } } }', 'id\n'],
  ['{ nodeDaysConnection(first: 1) { edges { node { id node { id } } } } }', 'id,node.id\n1-1,1\n'],
  ['{ day(id: 1) { id nodeDays(first: 1) { day { id } } } }', 'day.id,day.nodeDays.day.id\n1,1\n'],
])('lays out %s', async (query, expected) => {
  expect(await csvOf(query)).toBe(expected);
});

it('follows variables in directives', async () => {
  const query = 'query($more: Boolean!) { days(first: 1) { id epochs @include(if: $more) { id } } }';
  expect(await csvOf(query, { more: false })).toBe('id\n1\n');
});

it('keeps text from the chain as text', async () => {
  const text = await csvOf('{ submissions(where: { epochNumber: 777777777 }) { batchCid } }');
  expect(parse(text).flat()).toEqual(['batchCid', `'${CIDS[0]}`, `'${CIDS[1]}`, ...CIDS.slice(2)]);
  expect(text).toContain('"x;=1"');
});

it.each([
  [{ query: '{ days { epochs { id } } }' }, '`days`, `days.epochs`'],
  [{ query: '{ days { id } nodes { id } }' }, '`days`, `nodes`'],
  [{ query: '{ day(id: 1) { id } }' }, 'has none'],
  [{ query: '{ days { nope } }' }, 'Cannot query field'],
  [{ query: '{ days(first: 1001) { id } }' }, 'between 0 and 1000'],
  [{ query: 'subscription { dayStarted { id } }' }, 'send a query'],
  [{ query: '{ days { id } }', variables: '{' }, 'holds no request'],
  [{}, 'holds no request'],
])('refuses %j with a status that a spreadsheet will not load', async (parameters, message) => {
  const response = await byGet(parameters);
  expect(response.status).toBe(400);
  expect(await response.json()).toMatchObject({ errors: [{ message: expect.stringContaining(message) }] });
});

it.each([
  ['text/csv;q=0.5, application/json', 'json'],
  ['text/csv;q=0', 'json'],
  ['application/json;q=0.9, TEXT/CSV', 'csv'],
])('answers Accept: %s with %s', async (accept, type) => {
  const response = await world.api.post('{ days { id } }', {}, { accept });
  expect(response.headers.get('content-type')).toContain(type);
});
