import type { Session } from '../../../postgres/session.js';
import { sql } from '../../../postgres/sql.js';
import { countSigners, type Tally, totalOf } from '../../../rules/activity.js';
import { firstPositionOf } from '../../../rules/position.js';
import { mayBeAssignedIn } from '../../../store/figures/participation.js';
import type { ClosedWindow } from '../../../store/figures/windows.js';
import { IS_REPEATED } from '../../../store/rollups/epochs.js';
import { inBlocks } from '../../../store/view.js';
import { groupBy } from '../../../support/group.js';
import type { DayHealth } from './rules.js';

type DayAssignments = Pick<DayHealth, 'day' | 'assignments' | 'epochs' | 'validators'>;

/** A row for each day with an assignment. Plain epochs are counted in the rollups, and repeated ones as facts. */
function readAssignments(session: Session, window: ClosedWindow): Promise<DayAssignments[]> {
  const { fromDay, toDay, fromBlock, toBlock, days } = window;
  // `+ 0` keeps the planner on the index of epochs: there are few of these, and the range is long.
  return session.rows(sql`
    SELECT day, sum(assignments)::integer AS assignments, sum(epochs)::integer AS epochs,
           (SELECT validator_count FROM epoch_assignments WHERE id >= first_id ORDER BY id LIMIT 1) AS validators
    FROM (SELECT day_id AS day, epochs AS assignments, epochs
          FROM day_latencies WHERE day_id BETWEEN ${fromDay} AND ${toDay}
          UNION ALL
          SELECT day_id, count(*), count(DISTINCT epoch_id) FROM epoch_assignments
          WHERE epoch_id = ANY(ARRAY(SELECT t.id FROM epochs t WHERE ${IS_REPEATED} AND ${mayBeAssignedIn(window)}))
            AND ${inBlocks(sql`id + 0`, fromBlock, toBlock)}
          GROUP BY day_id) counts
    JOIN unnest(${days.map(({ day }) => day)}::integer[],
                ${days.map(({ startBlock }) => firstPositionOf(startBlock))}::bigint[]) starts (day, first_id) USING (day)
    GROUP BY day, first_id`);
}

/** A row for each day with an assignment or a submission. `tallies` are the window's. */
export async function readHealth(
  session: Session,
  window: ClosedWindow,
  tallies: readonly Tally[],
): Promise<DayHealth[]> {
  const assigned = new Map((await readAssignments(session, window)).map((row) => [row.day, row]));
  const talliesByDay = groupBy(tallies, ({ day }) => day);
  return window.days
    .filter(({ day }) => assigned.has(day) || talliesByDay.has(day))
    .map(({ day }) => {
      const own = talliesByDay.get(day) ?? [];
      return {
        ...(assigned.get(day) ?? { day, assignments: 0, epochs: 0, validators: 0 }),
        ...totalOf(own),
        signers: countSigners(own.filter(({ submitted }) => submitted > 0)),
      };
    });
}
