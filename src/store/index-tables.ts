import { tableOf } from '../model/definition.js';
import type { Model } from '../model/model.js';

const ROLLUPS = [
  'epochs',
  'tallies',
  'duty_tallies',
  'duty_totals',
  'reward_tallies',
  'day_summaries',
  'day_latencies',
  'epoch_ranges',
];

/** The tables that follow from the chain alone. The cursor and the operator's records are not among them. */
export function indexTablesOf(model: Model): string[] {
  return [...model.ofKind('log', 'fact', 'version').map(tableOf), 'deployment', 'blocks', 'days', ...ROLLUPS];
}

/** What was noted about an index as it was built, and is void once that is emptied. */
export const NOTE_TABLES = ['recent_heads', 'checks', 'check_failures'];

/** The operator's own records: who is paid, and what was paid. They name nodes by id. */
export const RECORD_TABLES = [
  'roster_entries',
  'roster_commissions',
  'payout_ledger',
  'payout_attempts',
  'payout_reservations',
];

/** What stays when the chain is indexed again. */
export const KEPT_TABLES = [
  ...RECORD_TABLES,
  ...['webhooks', 'webhook_deliveries'],
  ...[
    'migrations',
    'network',
    'index_cursor',
    'indexer_status',
    'rewinds',
    'deferred_indexes',
    'distrusted_blocks',
  ],
];
