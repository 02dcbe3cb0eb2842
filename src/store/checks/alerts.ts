import type { Session } from '../../postgres/session.js';
import { sql } from '../../postgres/sql.js';
import { firstPositionOf, POSITIONS_PER_BLOCK } from '../../rules/position.js';
import type { BlockHeader } from '../cursor.js';
import { describeFailure, readCheckResults } from './results.js';

/** Raises an alert at the index's last block for each failed check that has none. */
export async function raiseCheckAlerts(
  session: Session,
  { number, timestamp }: Pick<BlockHeader, 'number' | 'timestamp'>,
): Promise<void> {
  for (const { name, failures } of await readCheckResults(session)) {
    const [first] = failures;
    if (!first) continue;
    // The handlers' alerts count up from the block's first position, so these start at its middle.
    const middle = firstPositionOf(number) + POSITIONS_PER_BLOCK / 2;
    await session.run(sql`
      WITH raised AS (
        INSERT INTO alerts (id, timestamp, day_id, kind, message)
        SELECT greatest(${middle}, (SELECT max(id) + 1 FROM alerts)), ${timestamp}, (SELECT max(id) FROM days),
               'CHECK_FAILED', ${`${describeFailure(name, first)}.`}
        FROM checks WHERE name = ${name} AND NOT EXISTS (SELECT FROM alerts WHERE id = alert_id)
        RETURNING id)
      UPDATE checks SET alert_id = raised.id FROM raised WHERE name = ${name}`);
  }
}
