// The rules of src/rules/position.ts, for SQL.
import { ID_DIGITS, POSITIONS_PER_BLOCK } from '../rules/position.js';
import { raw, type Sql, sql } from '../postgres/sql.js';

const PER_BLOCK = raw(`${POSITIONS_PER_BLOCK}::bigint`);

export function blockOfSql(position: Sql): Sql {
  return sql`(${position} / ${PER_BLOCK})::integer`;
}

export function indexOfSql(position: Sql): Sql {
  return sql`(${position} % ${PER_BLOCK})::integer`;
}

export function firstPositionOfSql(block: Sql): Sql {
  return sql`(${block} * ${PER_BLOCK})`;
}

export function formatPositionSql(position: Sql): Sql {
  return sql`lpad(${position}::text, ${raw(ID_DIGITS)}, '0')`;
}
