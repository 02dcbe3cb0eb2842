// The rollups as a stand-in for an entity's rows, where all that is asked is how many there are.
import type { EntityDefinition } from '../../model/definition.js';
import { COMPLETION } from '../../model/description.js';
import { Duty } from '../../model/duty.js';
import { Submission } from '../../model/submission.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { dutyTalliesAt } from '../rollups/duty-tallies.js';
import { talliesAt } from '../rollups/tallies.js';
import type { View } from '../view.js';
import { rowsOf } from './rows.js';

export interface Counts {
  /** A subquery with a column for each of `properties`, and the `count` of the rows that have those values. */
  readonly rows: Sql;
  readonly properties: readonly string[];
}

function submissionCounts(view: View): Counts {
  // A tally tells work from completions, but not one kind of work from another.
  const [work, another] = Object.keys(view.model.network.kinds.submission).filter(
    (kind) => kind !== COMPLETION,
  );
  return {
    properties: ['dayId', 'signerId', 'nodeId', ...(another === undefined ? ['kind'] : [])],
    rows: sql`(
      SELECT day_id AS "dayId", signer_id AS "signerId", node_id AS "nodeId", k.kind COLLATE "C" AS kind, k.count
      FROM ${talliesAt(view)} t, LATERAL (VALUES (${work}::text, submitted), (${COMPLETION}::text, completed)) k (kind, count)
      WHERE k.count > 0)`,
  };
}

function dutyCounts(view: View): Counts {
  const tallies = dutyTalliesAt(view);
  // A tally does not tell pending from unknown, so those come from the lists of the days that have any.
  return {
    properties: ['dayId', 'nodeId', 'status'],
    rows: sql`(
      SELECT day_id AS "dayId", node_id AS "nodeId", k.status COLLATE "C" AS status, k.count
      FROM ${tallies} t, LATERAL (VALUES ('DONE', done), ('MISSED', missed)) k (status, count) WHERE k.count > 0
      UNION ALL
      SELECT "dayId", "nodeId", status, 1 FROM ${rowsOf(Duty, view)} duty
      WHERE status IN ('PENDING', 'UNKNOWN')
        AND "dayId" = ANY(ARRAY(SELECT DISTINCT day_id FROM ${tallies} t WHERE due > done + missed)))`,
  };
}

export function countsOf({ type }: EntityDefinition, view: View): Counts | undefined {
  if (type === Submission) return submissionCounts(view);
  return type === Duty ? dutyCounts(view) : undefined;
}
