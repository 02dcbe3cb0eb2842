// A duty total sums one node's duty tallies, so that its figures for all of history need not read every day.
import type { Session } from '../../postgres/session.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { unequalRows } from './unequal-rows.js';

const COLUMNS = sql`node_id, due, done, missed`;

/** Sums a table of duty tallies by node. */
export function totalsOf(tallies: Sql): Sql {
  return sql`SELECT node_id, sum(due)::integer AS due, sum(done)::integer AS done, sum(missed)::integer AS missed
             FROM ${tallies} tallies GROUP BY node_id`;
}

/** The stored totals with some more tallies, as a table that has yet to be summed. */
export function totalsWith(tallies: Sql): Sql {
  return sql`(SELECT ${COLUMNS} FROM duty_totals UNION ALL SELECT ${COLUMNS} FROM ${tallies} more)`;
}

/** A statement that counts a table of new tallies in. */
export function addToTotals(tallies: Sql): Sql {
  return sql`
    INSERT INTO duty_totals AS s (${COLUMNS}) ${totalsOf(tallies)}
    ON CONFLICT (node_id) DO UPDATE
    SET due = s.due + excluded.due, done = s.done + excluded.done, missed = s.missed + excluded.missed`;
}

export async function recountTotals(session: Session): Promise<void> {
  await session.run(sql`DELETE FROM duty_totals`);
  await session.run(addToTotals(sql`duty_tallies`));
}

/** The nodes whose totals are not the sum of their tallies, each with a block from which indexing again would recount. */
export function wrongDutyTotals(session: Session): Promise<{ id: string; block: number }[]> {
  return session.rows(sql`
    SELECT DISTINCT node_id::text AS id, (SELECT coalesce(max(changed_block), 1) FROM duty_tallies) AS block
    FROM ${unequalRows(sql`SELECT ${COLUMNS} FROM duty_totals`, totalsOf(sql`duty_tallies`), COLUMNS)} ORDER BY 1`);
}
