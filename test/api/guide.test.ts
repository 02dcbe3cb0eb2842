// The query guide's answers to the usual questions, as the page has them, against plain arithmetic on the rows.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, it } from 'vitest';
import { Histogram } from '../../src/rules/statistics.js';
import { groupBy } from '../../src/support/group.js';
import type { Json } from '../support/api.js';
import { dump, type Tables } from './evaluator.js';
import { sharedWorld } from './world.js';

const GUIDE = readFileSync('docs/querying/queries.md', 'utf8');
const world = sharedWorld({ days: 10, epochsPerDay: 20 });
let tables: Tables;
let batches: Json[];

beforeAll(async () => {
  tables = await dump(world.api);
  batches = tables.Submission!.filter(({ kind }) => kind === 'BATCH');
});

async function answerTo(name: string, variables?: Record<string, unknown>): Promise<Json[]> {
  const [, query] = new RegExp(`\`\`\`graphql\\n(query ${name}\\b[^\`]+)`).exec(GUIDE)!;
  const [rows] = Object.values<Json[]>(await world.api.query(query!, variables));
  expect(rows).not.toEqual([]);
  return rows!;
}

const nodeOf = ({ group }: Json) => group.node?.id ?? null;
const figureBy = (
  rows: Json[],
  key: (row: Json) => unknown,
  figure = (same: Json[]): unknown => same.length,
) => new Map([...groupBy(rows, key)].map(([value, same]) => [value, figure(same)]));

it('counts work by node and hour', async () => {
  const rows = await answerTo('WorkByNodeAndHour');
  const ofDay = batches.filter(({ day }) => day === '2');
  expect(new Map(rows.map((row) => [`${nodeOf(row)} ${row.timestamp}`, row.count]))).toEqual(
    figureBy(ofDay, ({ node, timestamp }) => `${node} ${Math.floor(timestamp / 3600) * 3600}`),
  );
});

it('gives the p95 latency by node', async () => {
  const waitOf = ({ timestamp, epoch }: Json) =>
    timestamp - tables.Epoch!.find(({ id }) => id === epoch).assignedAt;
  const p95 = (same: Json[]) => expect.closeTo(Histogram.of(same.map(waitOf)).quantile(0.95), 6);
  const rows = await answerTo('LatencyByNode');
  expect(new Map(rows.map((row) => [nodeOf(row), row.percentile.latencySeconds]))).toEqual(
    figureBy(
      batches.filter(({ day }) => day >= 2),
      ({ node }) => node,
      p95,
    ),
  );
});

it('sums under a filter', async () => {
  const active = tables.Node!.filter(({ status }) => status === 'ACTIVE');
  const stake = String(active.reduce((sum, node) => sum + BigInt(node.stake), 0n));
  expect(await answerTo('ActiveStake')).toEqual([{ count: active.length, sum: { stake } }]);
});

it('finds the nodes with no recent work', async () => {
  const idle = tables.Node!.filter(({ id }) => !batches.some(({ node, day }) => node === id && day >= 3));
  expect((await answerTo('IdleNodes')).map(({ id }) => id)).toEqual(idle.map(({ id }) => id));
});

it('finds the worst day', async () => {
  const isClosed = (day: string) => tables.Day!.find(({ id }) => id === day).isClosed;
  const missed = figureBy(
    tables.Epoch!.filter(({ status, day }) => status === 'MISSED' && isClosed(day)),
    ({ day }) => day,
  );
  const [{ number, missedEpochCount }] = await answerTo('WorstDay');
  expect(missedEpochCount).toBe(Math.max(...(missed.values() as Iterable<number>)));
  expect(missed.get(String(number))).toBe(missedEpochCount);
});

it('shows who took over from a silent node', async () => {
  const silent = tables.Node!.find(({ submitted, burnedAt }) => submitted > 0 && burnedAt !== null).id;
  const itsDays = new Set(tables.Submission!.filter(({ node }) => node === silent).map(({ day }) => day));
  expect(itsDays.size).toBeGreaterThan(0);
  const rows = await answerTo('WhoTookOver', { node: silent });
  expect(new Map(rows.map((row) => [nodeOf(row), row.count]))).toEqual(
    figureBy(
      batches.filter(({ day }) => !itsDays.has(day)),
      ({ node }) => node,
    ),
  );
});

it('gives an answer as CSV', async () => {
  const [, path, body] = /curl 'http:\/\/[^/]+(\S+format=csv)' -d '(.+)'/.exec(GUIDE)!;
  const text = await (await fetch(world.api.url + path, { method: 'POST', body })).text();
  expect(parse(text)).toEqual([
    ['day.number', 'node.id', 'submitted'],
    ...tables.NodeDay!.slice(0, 100).map(({ day, node, submitted }) => [day, node, String(submitted)]),
  ]);
});
