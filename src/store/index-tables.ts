import { tableOf } from '../model/definition.js';
import type { Model } from '../model/model.js';

const ROLLUPS = [
  'epochs',
  'tallies',
  'duty_tallies',
  'reward_tallies',
  'day_summaries',
  'day_latencies',
  'epoch_ranges',
];

/** The tables that follow from the chain alone. The cursor and the operator's records are not among them. */
export function indexTablesOf(model: Model): string[] {
  return [...model.ofKind('log', 'fact', 'version').map(tableOf), 'deployment', 'blocks', 'days', ...ROLLUPS];
}
