// The files that are sums of tallies by signer and by node. Submissions with no node stand under node 0.
import { byText, checksummed } from '../../../reports/format/checksum.js';
import { type Columns, csvFile } from '../../../reports/format/csv.js';
import { type Json, jsonFile } from '../../../reports/format/json.js';
import { float } from '../../../reports/format/literal.js';
import type { File } from '../../../reports/output.js';
import {
  completionRatio,
  daysOf,
  type DayWork,
  overallCompletionRate,
  spreadOf,
  type Tally,
  totalOf,
  workByDay,
} from '../../../rules/activity.js';
import { reliabilityOf } from '../../../rules/reliability.js';
import { groupBy } from '../../../support/group.js';
import { keyUseOf } from './key-use.js';

type Row = Tally & { readonly node: number };

interface NodeRows {
  readonly node: number;
  readonly rows: readonly Row[];
}

function bySigner(rows: readonly Row[]): [signer: string, rows: Row[]][] {
  return [...groupBy(rows, ({ signer }) => signer)].sort(([a], [b]) => byText(a, b));
}

const SIGNER_DAY_COLUMNS: Columns<Row> = {
  signer: (row) => row.signer,
  node_id: (row) => row.node,
  day_id: (row) => row.day,
  snapshot_batch_submitted: (row) => row.submitted,
  batch_submissions_completed: (row) => row.completed,
};

const NODE_DAY_COLUMNS: Columns<DayWork & { node: number }> = {
  node_id: (work) => work.node,
  day_id: (work) => work.day,
  total_submitted: (work) => work.submitted,
  total_completed: (work) => work.completed,
  signer_count: (work) => work.signerCount,
  completion_ratio: (work) => float(completionRatio(work)),
};

const NODE_COLUMNS: Columns<NodeRows> = {
  node_id: ({ node }) => node,
  total_submitted: ({ rows }) => totalOf(rows).submitted,
  total_completed: ({ rows }) => totalOf(rows).completed,
  active_days: ({ rows }) => daysOf(rows).length,
  signer_count: ({ rows }) => bySigner(rows).length,
  mean_daily_submitted: ({ rows }) => float(spreadOf(rows).meanSubmitted),
  std_daily_submitted: ({ rows }) => float(spreadOf(rows).deviationSubmitted),
  completion_rate_pct: ({ rows }) => float(overallCompletionRate(totalOf(rows))),
};

function reliability({ node, rows }: NodeRows, totalDays: number): Json {
  const figures = reliabilityOf(rows, totalDays);
  return {
    node_id: node,
    active_days: figures.activeDays,
    total_days: figures.totalDays,
    uptime_pct: float(figures.uptime),
    total_submitted: figures.submitted,
    total_completed: figures.completed,
    // Where this and the score have no value, the format has always had 0.
    overall_completion_pct: float(figures.completionRate ?? 0),
    mean_daily_submitted: float(figures.meanSubmitted),
    std_daily_submitted: float(figures.deviationSubmitted),
    consistency_score: float(figures.consistencyScore ?? 0),
    min_daily_submitted: figures.minSubmitted,
    max_daily_submitted: figures.maxSubmitted,
  };
}

function timeline(rows: readonly Row[]): Json {
  const [days, total] = [daysOf(rows), totalOf(rows)];
  return {
    first_day: Math.min(...days),
    last_day: Math.max(...days),
    active_days: days.length,
    total_submitted: total.submitted,
    total_completed: total.completed,
  };
}

function multikey({ node, rows }: NodeRows): Json {
  const keys = bySigner(rows);
  const { overlapDays, aloneDays, pattern } = keyUseOf(keys.map(([, tallies]) => tallies));
  return {
    node_id: node,
    signer_count: keys.length,
    signers: keys.map(([signer]) => signer),
    signer_timelines: Object.fromEntries(keys.map(([signer, tallies]) => [signer, timeline(tallies)])),
    overlap_days: overlapDays,
    overlap_day_count: overlapDays.length,
    signer_1_only_days: [],
    signer_2_only_days: [],
    ...Object.fromEntries(aloneDays.map((days, i) => [`signer_${i + 1}_only_days`, days])),
    pattern,
  };
}

/** The tallies must be in the order of their last submissions. */
export function nodeFiles(tallies: readonly Tally[]): File[] {
  const rows = tallies.map((tally) => ({
    ...tally,
    signer: checksummed(tally.signer),
    node: Number(tally.node ?? 0),
  }));
  const lastNodes = bySigner(rows).map(
    ([signer, own]) => `{"signer": "${signer}", "node_id": ${own.at(-1)?.node ?? 0}}\n`,
  );
  const signerDays = rows.toSorted((a, b) => a.day - b.day || byText(a.signer, b.signer));
  const nodes = [...groupBy(rows, ({ node }) => node)]
    .map(([node, own]) => ({ node, rows: own }))
    .sort((a, b) => a.node - b.node);
  const nodeDays = nodes.flatMap(({ node, rows }) => workByDay(rows).map((work) => ({ ...work, node })));
  const totalDays = daysOf(rows).length;
  const forEachNode = (describe: (node: NodeRows) => Json): string =>
    jsonFile(Object.fromEntries(nodes.map((node) => [`node_${node.node}`, describe(node)])));
  return [
    ['signer_node_cache.jsonl', lastNodes.join('')],
    ['metrics_by_signer_day.csv', csvFile(SIGNER_DAY_COLUMNS, signerDays)],
    ['reliability_by_node_day.csv', csvFile(NODE_DAY_COLUMNS, nodeDays)],
    ['reliability_summary.json', forEachNode((node) => reliability(node, totalDays))],
    ['node_aggregate_metrics.csv', csvFile(NODE_COLUMNS, nodes)],
    ['multikey_analysis.json', forEachNode(multikey)],
  ];
}
