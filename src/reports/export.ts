// The files of `export` on any network: each entity's rows of a window, as CSV and as JSON.
import { Day } from '../model/day.js';
import { type EntityDefinition, isFact, storedName } from '../model/definition.js';
import { Unbonding } from '../model/unbonding.js';
import type { Session } from '../postgres/session.js';
import { identifier, join, type Sql, sql } from '../postgres/sql.js';
import { pagesOf } from '../postgres/stream-rows.js';
import { formatPositionSql } from '../store/positions.js';
import { rowsOf } from '../store/sources/rows.js';
import { inBlocks, type View, viewAt } from '../store/view.js';
import { csvBody, csvHeader } from './format/csv.js';
import { jsonFile } from './format/json.js';
import type { File } from './output.js';
import { originOf, type Source } from './source.js';

type Row = Readonly<Record<string, string | number | bigint | boolean | null>>;

/** Which of an entity's rows belong to a window. Nothing for an entity that has no place in one. */
function windowOf(entity: EntityDefinition, { window }: Source): Sql | undefined {
  const has = (name: string): boolean => entity.rowFields.some(({ property }) => property === name);
  const { fromDay, toDay, fromBlock, toBlock } = window;
  if (entity.type === Day) return sql`id BETWEEN ${fromDay} AND ${toDay}`;
  if (isFact(entity)) return inBlocks(identifier(has('listId') ? 'listId' : 'id'), fromBlock, toBlock);
  if (has('dayId')) return sql`"dayId" BETWEEN ${fromDay} AND ${toDay}`;
  if (has('blockNumber')) return sql`"blockNumber" BETWEEN ${fromBlock} AND ${toBlock}`;
  // Those that were open at some time in it.
  if (entity.type === Unbonding)
    return sql`status IN ('UNBONDING', 'CLAIMABLE') OR "changedBlock" >= ${fromBlock}`;
  return entity.kind === 'version' ? sql`true` : undefined;
}

function selectSql(entity: EntityDefinition, view: View, where: Sql): { names: string[]; query: Sql } {
  const fields = entity.rowFields.filter(({ description }) => description !== undefined);
  const names = fields.map((field) => storedName(field.role === 'reference' ? field.name : field.property));
  const columns = fields.map((field, place) => {
    const key =
      field.role === 'reference' ? field.target().rowFields.find(({ role }) => role === 'key') : field;
    const value = identifier(field.property);
    const shown = key?.role === 'key' && key.format === 'position' ? formatPositionSql(value) : value;
    return sql`${shown} AS ${identifier(names[place] ?? '')}`;
  });
  return {
    names,
    query: sql`SELECT ${join(columns)} FROM ${rowsOf(entity, view)} r WHERE ${where} ORDER BY r.id`,
  };
}

async function* csvOf(session: Session, names: readonly string[], query: Sql): AsyncGenerator<string> {
  const columns = Object.fromEntries(names.map((name) => [name, (row: Row) => row[name] ?? null]));
  yield csvHeader(columns);
  for await (const rows of pagesOf<Row>(session, query)) yield csvBody(columns, rows);
}

/** One row on each line. Amounts are strings, since a JSON number would lose their last digits. */
async function* jsonOf(session: Session, query: Sql): AsyncGenerator<string> {
  let separator = '[\n';
  for await (const rows of pagesOf<Row>(session, query)) {
    const lines = rows.map((row) =>
      JSON.stringify(row, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
    );
    yield separator + lines.join(',\n');
    separator = ',\n';
  }
  yield separator === '[\n' ? '[]\n' : '\n]\n';
}

/** Every row is as it stood when the window closed, so the same window always gives the same files. */
export async function* sharedFiles(source: Source): AsyncGenerator<File> {
  const { session, head, window } = source;
  const closing = await viewAt(session, head, window.toBlock + 1);
  const last = await viewAt(session, head, window.toBlock);
  yield ['export.json', jsonFile(originOf(source))];
  for (const entity of head.model.served) {
    const where = windowOf(entity, source);
    if (!where) continue;
    // The block that closes a day can also end its duties.
    const { names, query } = selectSql(entity, entity.kind === 'version' ? last : closing, where);
    const name = storedName(entity.plural);
    yield [`${name}.csv`, csvOf(session, names, query)];
    yield [`${name}.json`, jsonOf(session, query)];
  }
}
