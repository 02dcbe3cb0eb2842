import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { exportFiles } from '../../src/networks/powerloom/export/files.js';
import { writeFiles } from '../../src/reports/output.js';
import { openSource } from '../../src/reports/source.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { runCommand } from '../support/in-process.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { A, B, C, filesIn, HOSTILE_CID, indexedStory, storyChain, X } from './story.js';

let database: TestDatabase;
beforeAll(async () => {
  database = await indexedStory();
});
afterAll(() => database.drop());

async function exported(fromDay: number, toDay: number, from = database) {
  const folder = scratchFolder();
  await from.read(async (session) =>
    writeFiles(folder, exportFiles(await openSource(session, { fromDay, toDay }))),
  );
  const files = filesIn(folder);
  const lines = (name: string) => files[name]!.split('\n').slice(0, -1);
  return { files, lines, json: (name: string) => JSON.parse(files[name]!) };
}

test('the logs keep their keys, their order, and any text', async () => {
  const { lines } = await exported(1, 1);
  const hashOf = (block: number, transaction: number) => storyChain().hashOf(block, transaction);
  expect(lines('logs_priorities_assigned.jsonl')[0]).toBe(
    `{"event": "PrioritiesAssigned", "block_number": 2, "tx_hash": "${hashOf(2, 2)}", "log_index": 1, "day_id": 1, ` +
      `"epoch_id": 1, "validator_count": 3, "seed": "${2n ** 255n}", "timestamp": 1020}`,
  );
  expect(lines('logs_batch_submissions_completed.jsonl')).toEqual([
    `{"event": "BatchSubmissionsCompleted", "block_number": 3, "tx_hash": "${hashOf(3, 2)}", "log_index": 1, ` +
      `"day_id": 1, "epoch_id": 1, "timestamp": 1030, "signer_from": "${A}"}`,
  ]);
  const batches = lines('logs_snapshot_batch_submitted.jsonl');
  expect(batches[0]).toMatch(/^[ -~]+$/);
  expect(batches.map((line) => JSON.parse(line))).toMatchObject([
    { event: 'SnapshotBatchSubmitted', batch_cid: HOSTILE_CID, signer_from: A },
    { block_number: 4, log_index: 0, signer_from: C },
    { block_number: 4, log_index: 1, signer_from: A },
    { block_number: 4, log_index: 2, signer_from: B, batch_cid: 'cid2' },
  ]);
});

test("participation takes each epoch's first assignment and each signer's first batch", async () => {
  const { lines, json } = await exported(1, 4);
  expect(lines('epoch_participation.csv')).toEqual([
    'epoch_id,assigned,submitter_count,submitters,missed',
    `1,True,2,${A};${C},False`,
    `2,True,1,${B},False`,
    `3,True,1,${C},False`,
    `4,True,1,${X},False`,
    '5,True,0,,True',
    `6,True,1,${A},False`,
  ]);
  expect(lines('submission_latency.csv')).toEqual([
    'epoch_id,signer,pa_timestamp,submit_timestamp,latency_seconds,day_id',
    `1,${A},1020,1030,10,1`,
    `6,${A},1100,1110,10,4`,
    `1,${C},1020,1040,20,1`,
    `3,${C},1020,1050,30,1`,
    `2,${B},1020,1040,20,1`,
    `4,${X},1060,1070,10,2`,
  ]);
  expect(json('participation_summary.json')).toEqual({
    total_epochs_assigned: 6,
    epochs_with_submissions: 5,
    epochs_missed_completely: 1,
    missed_pct: 16.6667,
    mean_submitters_per_epoch: 1,
    median_submitters_per_epoch: 1,
    max_submitters_per_epoch: 2,
    submitter_count_histogram: { 0: 1, 1: 4, 2: 1 },
    latency_stats: {
      mean_seconds: 16.67,
      median_seconds: 15,
      p95_seconds: 27.5,
      p99_seconds: 29.5,
      min_seconds: 10,
      max_seconds: 30,
    },
    per_signer_submission_counts: {
      [A]: { epochs_submitted: 2 },
      [B]: { epochs_submitted: 1 },
      [C]: { epochs_submitted: 2 },
      [X]: { epochs_submitted: 1 },
    },
    simulated: true,
  });
});

test('an epoch whose batch lands just after the window is missed in its files', async () => {
  expect((await exported(1, 1)).lines('epoch_participation.csv').at(-1)).toBe('3,True,0,,True');
});

test('a key that moved keeps its work with each node, and work with no node is under node 0', async () => {
  const { lines, json } = await exported(1, 4);
  expect(lines('metrics_by_signer_day.csv')).toEqual([
    'signer,node_id,day_id,snapshot_batch_submitted,batch_submissions_completed',
    ...[`${A},1,1,2,1`, `${B},1,1,1,0`, `${C},2,1,1,0`],
    ...[`${A},1,2,0,1`, `${C},2,2,1,0`, `${C},3,2,0,1`, `${X},0,2,1,0`],
    `${A},1,4,1,1`,
  ]);
  expect(lines('signer_node_cache.jsonl')).toEqual(
    Object.entries({ [A]: 1, [B]: 1, [C]: 3, [X]: 0 }).map(
      ([signer, node]) => `{"signer": "${signer}", "node_id": ${node}}`,
    ),
  );
  expect(lines('reliability_by_node_day.csv')).toEqual([
    'node_id,day_id,total_submitted,total_completed,signer_count,completion_ratio',
    ...['0,2,1,0,1,0.0', '1,1,3,1,2,0.333333', '1,2,0,1,1,1.0', '1,4,1,1,1,1.0'],
    ...['2,1,1,0,1,0.0', '2,2,1,0,1,0.0', '3,2,0,1,1,1.0'],
  ]);
  expect(lines('node_aggregate_metrics.csv')).toEqual([
    'node_id,total_submitted,total_completed,active_days,signer_count,mean_daily_submitted,std_daily_submitted,completion_rate_pct',
    ...['0,1,0,1,1,1.0,,0.0', '1,4,3,3,2,1.0,0.8,75.0', '2,2,0,2,1,1.0,0.0,0.0', '3,0,1,1,1,0.0,,'],
  ]);
  expect(json('reliability_summary.json')).toMatchObject({
    node_1: {
      uptime_pct: 100,
      total_days: 3,
      mean_daily_submitted: 1.3,
      std_daily_submitted: 1.5,
      consistency_score: 0,
    },
    node_2: { uptime_pct: 66.67, consistency_score: 100, min_daily_submitted: 1, max_daily_submitted: 1 },
    node_3: { overall_completion_pct: 0, std_daily_submitted: null, consistency_score: 0 },
  });
  expect(json('multikey_analysis.json').node_1).toEqual({
    node_id: 1,
    signer_count: 2,
    signers: [A, B],
    signer_timelines: {
      [A]: { first_day: 1, last_day: 4, active_days: 3, total_submitted: 3, total_completed: 3 },
      [B]: { first_day: 1, last_day: 1, active_days: 1, total_submitted: 1, total_completed: 0 },
    },
    overlap_days: [1],
    overlap_day_count: 1,
    signer_1_only_days: [2, 4],
    signer_2_only_days: [],
    pattern: 'rotation',
  });
});

test("the network's files count each log, and say where the days lie", async () => {
  const { lines, json } = await exported(2, 4);
  expect(lines('network_health_daily.csv').slice(1)).toEqual(['2,3,2,2,2,2,4,100.0', '4,1,1,1,1,1,4,100.0']);
  expect(json('metrics_summary.json')).toMatchObject({
    days: [2, 3, 4],
    priorities_assigned_logs_per_day: { 2: 3, 4: 1 },
    unique_signers_observed: 3,
    totals: { snapshot_batch_submitted: 3, batch_submissions_completed: 3, priorities_assigned: 4 },
  });
  expect(json('day_boundaries.json')).toMatchObject({
    day_started_event_first_block_by_day: { 2: 5, 3: 9, 4: 10, 5: 12 },
    intervals_inclusive_days_2_4: {
      2: { block_start: 5, block_end: 8 },
      4: { block_start: 10, block_end: 11 },
    },
  });
  expect(json('addresses_resolved.json')).toMatchObject({
    data_market: '0x26c44e5CcEB7Fe69Cffc933838CF40286b2dc01a',
    day_started_discovery_from_l2_block: 1,
    simulated: true,
  });
});

test('a window with no work has headers, and null where a figure has no value', async () => {
  const { files, lines, json } = await exported(3, 3);
  expect(Object.values(files).join()).not.toMatch(/NaN|Infinity|undefined/);
  expect(lines('submission_latency.csv')).toHaveLength(1);
  expect(json('participation_summary.json')).toMatchObject({
    missed_pct: 0,
    mean_submitters_per_epoch: null,
  });
  expect(json('anomaly_report.json').network_summary.mean_completion_rate_pct).toBeNull();
});

test('a later head changes nothing but the list of known days', async () => {
  const early = await indexedStory({ toBlock: 9 });
  onTestFinished(() => early.drop());
  const [then, now] = [(await exported(1, 2, early)).files, (await exported(1, 2)).files];
  expect(Object.keys(now).filter((name) => now[name] !== then[name])).toEqual(['day_boundaries.json']);
});

describe('a window that is not ready', () => {
  test.each([
    [2, 5, /day 5 is still open\. Days 1-4 are ready/],
    [2, 30, /day 30 is not indexed yet\. Days 1-4 are ready/],
    [3, 2, /runs backward/],
  ])('is refused: days %d to %d', async (fromDay, toDay, message) => {
    await expect(exported(fromDay, toDay)).rejects.toThrow(message);
  });

  test('is refused before the start block, and with no index', async () => {
    const [late, empty] = [await indexedStory({ fromBlock: 6 }), await createDatabase()];
    onTestFinished(async () => void (await Promise.all([late.drop(), empty.drop()])));
    await expect(exported(2, 4, late)).rejects.toThrow(
      /day 2 is before the first indexed day\. Days 3-4 are ready/,
    );
    await expect(exported(1, 1, empty)).rejects.toThrow(/No day is ready yet/);
  });
});

describe('the command line', () => {
  test("exports into `out`, takes the old script's switches, and leaves the files alone when it refuses", async () => {
    const options = { env: database.env, cwd: scratchFolder() };
    const done = await runCommand(
      ['export', '--day-end', '4', '--resume', '--fresh', '--baseline-epochs', '1'],
      options,
    );
    expect(done).toMatchObject({ code: 0, stdout: 'Wrote 17 files for days 1-4 to out\n' });
    const files = filesIn(join(options.cwd, 'out'));
    expect(JSON.parse(files['anomaly_report.json']!)).toMatchObject({
      baseline_epochs: 1,
      total_anomalies: 3,
    });

    expect(await runCli(['export'], options)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Days 1-4 are ready'),
    });
    expect(filesIn(join(options.cwd, 'out'))).toEqual(files);
  });

  test('writes nothing from an empty database, and points to the demo if there is one', async () => {
    const [empty, cwd] = [await createDatabase(), scratchFolder()];
    onTestFinished(() => empty.drop());
    mkdirSync(join(cwd, '.loomdex/demo'), { recursive: true });
    for (const command of [
      'export',
      'compare --baseline 1 --window 2',
      'rewards --day-start 1 --day-end 2',
      'roster export roster.csv',
    ]) {
      expect(await runCommand(command.split(' '), { env: empty.env, cwd })).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/Nothing is indexed here yet.* add --data-dir .loomdex\/demo/),
      });
    }
    expect(readdirSync(cwd)).toEqual(['.loomdex']);
  });

  test('compares two windows', async () => {
    const out = scratchFolder();
    const { stdout } = await runCommand(['compare', '--baseline', '1-2', '--window', '3-4', '--out', out], {
      env: database.env,
    });
    expect(stdout).toMatch(/Completion, % +80 +100 +\+20\n/);
    expect(JSON.parse(filesIn(out)['window_comparison_vs_days-1-2.json']!)).toMatchObject({
      baseline: {
        epochs_assigned: 5,
        epochs_with_submissions: 4,
        completion_pct: 80,
        missed_pct: 20,
        p95_latency_s: 28,
      },
      compare: { epochs_assigned: 1, median_latency_s: 10 },
      delta: { completion_pct_points: 20, missed_pct_points: -20, median_latency_s: -10, p95_latency_s: -18 },
    });
  });
});
