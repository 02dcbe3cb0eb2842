// Conditions that leave out no row, and tell PostgreSQL where in an index to start. Without them it walks the index
// from one end, past every submission that lies outside the range. They come from the rollups, so they hold even if
// timestamps do not rise along the chain.
import { LARGEST_INT } from '../../support/integer.js';
import { firstPositionOfSql } from '../positions.js';
import { raw, type Sql, sql } from '../../postgres/sql.js';
import type { View } from '../view.js';

/** No submission of a past view has a later timestamp. */
export function latestTimestampSql(view: View): Sql {
  return sql`(SELECT max(last_at) FROM tallies WHERE day_id <= ${view.day?.id ?? 0})`;
}

/** No submission of an earlier day has this timestamp or a later one. */
export function firstDayWithTimestampSql(timestamp: Sql): Sql {
  return sql`(SELECT min(day_id) FROM tallies WHERE last_at >= ${timestamp})`;
}

/** The lowest id that a submission of this day or a later one can have. */
export function firstIdOfDaySql(day: Sql): Sql {
  return sql`(SELECT ${firstPositionOfSql(sql`min(start_block)`)} FROM days WHERE id >= ${day})`;
}

/** Above the id of every submission of this day and the earlier ones. */
export function idAfterDaySql(day: Sql): Sql {
  const nextStart = sql`coalesce(min(start_block), ${raw(LARGEST_INT)})`;
  return sql`(SELECT ${firstPositionOfSql(nextStart)} FROM days WHERE id > ${day})`;
}
