import { Submission } from '../../model/submission.js';
import { raw, sql } from '../../postgres/sql.js';
import { blockOfSql } from '../positions.js';
import { eachSubmission } from '../submission-lists.js';
import type { View } from '../view.js';
import { factSource } from './history.js';
import type { Source } from './source.js';

const OF_LIST = {
  id: sql`t.id + t.place`,
  idShift: sql`nullif(coalesce(t.id_shift, 0) + t.place, 0)`,
  listId: sql`t.id`,
  listNodes: sql`t.node_ids`,
  listSigners: sql`t.signer_ids`,
};

export function submissionSource(view: View): Source {
  const start = view.model.has('ranking') ? 'assigned' : 'released';
  // Only a start up to the submission's own block counts, so its latency is the same in every view.
  const latencySeconds = sql`CASE WHEN ${raw(`epoch.${start}_block`)} <= ${blockOfSql(sql`t.id`)}
                                  THEN t.timestamp - ${raw(`epoch.${start}_at`)} END`;
  const source = factSource(view.model.of(Submission), view, {
    epochNumber: sql`t.epoch_id`,
    latencySeconds,
  });
  const isListed = view.model.has('listedSubmissions');
  return {
    ...source,
    from: isListed ? eachSubmission(view.model) : source.from,
    columns: { ...source.columns, ...(isListed && OF_LIST) },
    joins: [{ clause: sql`LEFT JOIN epochs epoch ON epoch.id = t.epoch_id`, properties: ['latencySeconds'] }],
  };
}
