import { type Sql, sql } from '../../../postgres/sql.js';
import { pagesOf } from '../../../postgres/stream-rows.js';
import { checksummed } from '../../../reports/format/checksum.js';
import { quoted } from '../../../reports/format/json.js';
import type { File } from '../../../reports/output.js';
import type { Source } from '../../../reports/source.js';
import { blockOf, POSITIONS_PER_BLOCK } from '../../../rules/position.js';
import { inBlocks } from '../../../store/view.js';

interface Log {
  readonly id: number;
  readonly transaction_hash: string;
  readonly day_id: number;
  readonly epoch_id: string;
  readonly timestamp: number;
}

interface Assignment extends Log {
  readonly validator_count: number;
  readonly seed: string;
}

interface Submission extends Log {
  readonly batch_cid: string | null;
  readonly signer_id: string;
}

interface Layout<Row> {
  readonly event: string;
  readonly table: Sql;
  /** Its own columns, and the end of the line that they become. */
  readonly columns: Sql;
  readonly tailOf: (row: Row) => string;
}

// There are over half a million lines a month, so each is spelt out with no object in between.
async function* linesOf<Row extends Log>(
  { session, window }: Source,
  { event, table, columns, tailOf }: Layout<Row>,
): AsyncGenerator<string> {
  const logs = sql`
    SELECT id, transaction_hash, day_id, epoch_id::text, timestamp, ${columns} FROM ${table} logs
    WHERE ${inBlocks(sql`id`, window.fromBlock, window.toBlock)} ORDER BY id`;
  const lineOf = (row: Row): string =>
    `{"event": "${event}", "block_number": ${blockOf(row.id)}, "tx_hash": "${row.transaction_hash}", ` +
    `"log_index": ${row.id % POSITIONS_PER_BLOCK}, "day_id": ${row.day_id}, "epoch_id": ${row.epoch_id}, ${tailOf(row)}}\n`;
  for await (const page of pagesOf<Row>(session, logs)) yield page.map(lineOf).join('');
}

const ASSIGNMENTS: Layout<Assignment> = {
  event: 'PrioritiesAssigned',
  table: sql`epoch_assignments`,
  columns: sql`validator_count, seed::text`,
  tailOf: (row) =>
    `"validator_count": ${row.validator_count}, "seed": "${row.seed}", "timestamp": ${row.timestamp}`,
};

function submissions(event: string, kind: 'BATCH' | 'COMPLETION'): Layout<Submission> {
  return {
    event,
    table: sql`(SELECT * FROM submissions WHERE kind = ${kind})`,
    columns: sql`batch_cid, signer_id`,
    tailOf: (row) =>
      (kind === 'BATCH' ? `"batch_cid": ${quoted(row.batch_cid ?? '')}, ` : '') +
      `"timestamp": ${row.timestamp}, "signer_from": "${checksummed(row.signer_id)}"`,
  };
}

/** Every log of the window, in chain order. */
export function logFiles(source: Source): File[] {
  const batches = submissions('SnapshotBatchSubmitted', 'BATCH');
  const completions = submissions('BatchSubmissionsCompleted', 'COMPLETION');
  return [
    ['logs_priorities_assigned.jsonl', linesOf(source, ASSIGNMENTS)],
    ['logs_snapshot_batch_submitted.jsonl', linesOf(source, batches)],
    ['logs_batch_submissions_completed.jsonl', linesOf(source, completions)],
  ];
}
