// Which tables follow from the chain, and which hold what no chain could give back.
import { tableOf } from '../model/definition.js';
import type { Model } from '../model/model.js';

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
    'deployment',
    'index_cursor',
    'indexer_status',
    'rewinds',
    'deferred_indexes',
    'distrusted_blocks',
  ],
];

/** Those that follow from the chain, and that no entity declares. */
const UNDECLARED = [
  'recent_heads',
  'tallies',
  'duty_tallies',
  'reward_tallies',
  'day_summaries',
  'day_latencies',
  'checks',
  'check_failures',
];

/** The tables whose rows all follow from the chain and the handlers. */
export function chainTablesOf(model: Model): string[] {
  const declared = model.entities.filter(({ table }) => table !== undefined).map(tableOf);
  return [...new Set([...declared, ...UNDECLARED])].filter((table) => !KEPT_TABLES.includes(table));
}
