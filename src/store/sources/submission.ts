import { Submission } from '../../model/submission.js';
import { raw, sql } from '../../postgres/sql.js';
import { blockOfSql } from '../positions.js';
import type { View } from '../view.js';
import { factSource } from './history.js';
import type { Source } from './source.js';

export function submissionSource(view: View): Source {
  const start = view.model.has('ranking') ? 'assigned' : 'released';
  // Only a start up to the submission's own block counts, so its latency is the same in every view.
  const latencySeconds = sql`CASE WHEN ${raw(`epoch.${start}_block`)} <= ${blockOfSql(sql`t.id`)}
                                  THEN t.timestamp - ${raw(`epoch.${start}_at`)} END`;
  const source = factSource(view.model.of(Submission), view, {
    epochNumber: sql`t.epoch_id`,
    latencySeconds,
  });
  // PostgreSQL drops the join if the latency is not read.
  return { ...source, from: sql`${source.from} LEFT JOIN epochs epoch ON epoch.id = t.epoch_id` };
}
