import { type Sql, sql } from '../../../postgres/sql.js';
import { pagesOf } from '../../../postgres/stream-rows.js';
import { byText, checksummed } from '../../../reports/format/checksum.js';
import { type Columns, csvBody, csvHeader } from '../../../reports/format/csv.js';
import { type Json, jsonFile } from '../../../reports/format/json.js';
import { float } from '../../../reports/format/literal.js';
import type { File } from '../../../reports/output.js';
import { simulatedMark, type Source } from '../../../reports/source.js';
import { participationOf } from '../../../rules/participation.js';
import { roundScaled } from '../../../rules/rounding.js';
import { Histogram, orNull } from '../../../rules/statistics.js';
import { answersOf } from '../../../store/figures/participation.js';
import { inBlocks } from '../../../store/view.js';

interface EpochRow {
  readonly epoch_id: bigint;
  /** Hex with no prefix. */
  readonly signers: readonly string[];
}

const EPOCH_COLUMNS: Columns<EpochRow> = {
  epoch_id: (row) => row.epoch_id,
  assigned: () => true,
  submitter_count: (row) => row.signers.length,
  submitters: (row) =>
    row.signers
      .map((hex) => checksummed(`0x${hex}`))
      .sort(byText)
      .join(';'),
  missed: (row) => row.signers.length === 0,
};

interface LatencyRow {
  readonly epoch_id: bigint;
  readonly signer_id: string;
  readonly assigned_at: number;
  readonly batch_at: number;
  readonly latency_seconds: number;
  readonly day_id: number;
}

const LATENCY_COLUMNS: Columns<LatencyRow> = {
  epoch_id: (row) => row.epoch_id,
  signer: (row) => checksummed(row.signer_id),
  pa_timestamp: (row) => row.assigned_at,
  submit_timestamp: (row) => row.batch_at,
  latency_seconds: (row) => row.latency_seconds,
  day_id: (row) => row.day_id,
};

/** What the summary needs of the two tables, gathered as their rows pass. */
interface Seen {
  readonly submitters: Histogram;
  readonly seconds: Histogram;
  readonly epochsBySigner: Map<string, number>;
}

async function* tableOf<Row>(
  { session }: Source,
  query: Sql,
  columns: Columns<Row>,
  see: (row: Row) => void,
): AsyncGenerator<string> {
  yield csvHeader(columns);
  for await (const page of pagesOf<Row>(session, query)) {
    page.forEach(see);
    yield csvBody(columns, page);
  }
}

function summaryOf({ submitters, seconds, epochsBySigner }: Seen): Record<string, Json> {
  const histogram = Object.fromEntries(submitters.entries);
  const { latency, ...epochs } = participationOf(submitters.size, histogram[0] ?? 0, seconds);
  const signers = [...epochsBySigner].map(([signer, count]) => ({ signer: checksummed(signer), count }));
  return {
    total_epochs_assigned: epochs.epochsAssigned,
    epochs_with_submissions: epochs.epochsSubmitted,
    epochs_missed_completely: epochs.epochsMissed,
    missed_pct: float(epochs.missedRate),
    mean_submitters_per_epoch: float(orNull(roundScaled(submitters.mean, 3))),
    median_submitters_per_epoch: float(orNull(submitters.quantile(0.5))),
    max_submitters_per_epoch: orNull(submitters.quantile(1)),
    submitter_count_histogram: histogram,
    latency_stats: latency
      ? {
          mean_seconds: float(latency.mean),
          median_seconds: float(latency.median),
          p95_seconds: float(latency.p95),
          p99_seconds: float(latency.p99),
          min_seconds: latency.min,
          max_seconds: latency.max,
        }
      : {},
    per_signer_submission_counts: Object.fromEntries(
      signers
        .sort((a, b) => byText(a.signer, b.signer))
        .map(({ signer, count }) => [signer, { epochs_submitted: count }]),
    ),
  };
}

export function* participationFiles(source: Source): Generator<File> {
  const inWindow = inBlocks(sql`id`, source.window.fromBlock, source.window.toBlock);
  const answers = answersOf(inWindow);
  const seen: Seen = { submitters: new Histogram(), seconds: new Histogram(), epochsBySigner: new Map() };

  const epochs = sql`
    SELECT epoch_id, array_remove(array_agg(encode(signer_id, 'hex')), NULL) AS signers
    FROM ${answers} answers GROUP BY epoch_id ORDER BY epoch_id`;
  const seeEpoch = ({ signers }: EpochRow): void => seen.submitters.add(signers.length);
  yield ['epoch_participation.csv', tableOf(source, epochs, EPOCH_COLUMNS, seeEpoch)];

  const latencies = sql`
    SELECT epoch_id, signer_id, assigned_at, batch_at, latency_seconds, day_id FROM ${answers} answers
    JOIN (SELECT signer_id, min(id) AS first_id FROM submissions
          WHERE kind = 'BATCH' AND ${inWindow} GROUP BY signer_id) signers USING (signer_id)
    ORDER BY first_id, batch_id`;
  const seeLatency = ({ signer_id, latency_seconds }: LatencyRow): void => {
    seen.seconds.add(latency_seconds);
    seen.epochsBySigner.set(signer_id, (seen.epochsBySigner.get(signer_id) ?? 0) + 1);
  };
  yield ['submission_latency.csv', tableOf(source, latencies, LATENCY_COLUMNS, seeLatency)];

  yield ['participation_summary.json', jsonFile({ ...summaryOf(seen), ...simulatedMark(source) })];
}
