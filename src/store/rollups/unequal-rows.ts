import { type Sql, sql } from '../../postgres/sql.js';

/** A table of the rows that only one of two queries has. Neither may hold a row twice. */
export function unequalRows(stored: Sql, expected: Sql, columns: Sql): Sql {
  return sql`(SELECT ${columns} FROM (${stored} UNION ALL ${expected}) everything
              GROUP BY ${columns} HAVING count(*) = 1) unequal`;
}

/** The block from which indexing again would count a day anew. */
export function firstBlockOfDay(day: Sql): Sql {
  return sql`coalesce((SELECT max(start_block) FROM days WHERE id <= ${day}), 1)`;
}
