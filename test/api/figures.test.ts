// The figures that SQL works out so that they filter and sort, against those that are defined elsewhere.
import { expect, it } from 'vitest';
import type { Json } from '../support/api.js';
import { watchStatements } from './statements.js';
import { addOddities, sharedWorld } from './world.js';

const world = sharedWorld({ days: 10, epochsPerDay: 7 }, addOddities);
const BLOCKS = [undefined, { number: Math.floor(world.scenario.chain.tip * 0.6) }];

it.each(BLOCKS)("gives the default policy's rewards as `earned`, at %j", async (block) => {
  const { nodes, days } = await world.api.query(
    `query($block: Block_height) {
      nodes(block: $block) { earned rewards { amount } lastSubmittedAt submissions(first: 1, orderBy: id, orderDirection: desc) { timestamp } }
      days(block: $block) { earned rewards { distributed shares { amount } } nodeDays { earned } } }`,
    { block },
  );
  expect(nodes.map(({ earned }: Json) => earned)).toEqual(nodes.map(({ rewards }: Json) => rewards.amount));
  expect(new Set(nodes.map(({ earned }: Json) => earned)).size).toBeGreaterThan(2);
  for (const node of nodes) expect(node.lastSubmittedAt).toBe(node.submissions[0]?.timestamp ?? null);
  for (const { earned, rewards, nodeDays } of days) {
    expect(earned).toBe(rewards?.distributed ?? null);
    expect(nodeDays.map((each: Json) => each.earned)).toEqual(
      rewards?.shares.map(({ amount }: Json) => amount) ?? nodeDays.map(() => null),
    );
  }
});

it("counts a submission's latency from its epoch's assignment", async () => {
  const { submissions } = await world.api.query(
    '{ submissions(first: 1000) { timestamp latencySeconds epoch { assignedAt } } }',
  );
  const expected = submissions.map(({ timestamp, epoch }: Json) =>
    epoch?.assignedAt ? timestamp - epoch.assignedAt : null,
  );
  expect(submissions.map(({ latencySeconds }: Json) => latencySeconds)).toEqual(expected);
  expect(expected).toContain(null);
});

it('counts from the rollups where they can answer', async () => {
  const sent = watchStatements();
  await world.api.query(`{
    submissionStats(groupBy: [node, day], where: { kind: BATCH }) { count }
    submissionsConnection(where: { node: 1 }) { totalCount } }`);
  const tables = sent().flatMap((text) => /FROM "?(tallies|submissions)\b/.exec(text)?.[1] ?? []);
  expect(tables).toEqual(['tallies', 'tallies']);
});

it('keeps apart two percentiles, interpreted and compiled', async () => {
  const query = `query($p: Float!) { dayStats { min { number } max { number }
    low: percentile(p: 0) { number } high: percentile(p: $p) { number } } }`;
  for (let run = 0; run < 4; run++) {
    const [{ min, max, low, high }] = (await world.api.query(query, { p: 100 })).dayStats;
    expect([low, high]).toEqual([min, max]);
    expect(min).not.toEqual(max);
  }
});

it('pages anomalies, as every root list', async () => {
  const { all, some } = await world.api.query(
    '{ all: anomalies(baselineEpochs: 99) { message } some: anomalies(baselineEpochs: 99, first: 2, skip: 1) { message } }',
  );
  expect(some).toEqual([all[1], all[2]]);
});
