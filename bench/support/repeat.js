// Makes a long history in minutes, by copying an index's activity onto its own end with later blocks, times, days
// and epochs. The nodes stay as they are.
import { Database } from '../../dist/src/postgres/database.js';
import { raw } from '../../dist/src/postgres/sql.js';
import { POSITIONS_PER_BLOCK } from '../../dist/src/rules/position.js';
import { summarizeDays } from '../../dist/src/store/rollups/day-summaries.js';

/** Each table with what its `id` is. */
const TABLES = {
  submissions: 'position',
  epoch_releases: 'position',
  epoch_assignments: 'position',
  epochs: 'epoch',
  days: 'day',
  blocks: '',
  tallies: '',
  epoch_ranges: '',
};

const UNITS = {
  position: /^last_id$/,
  block: /^(number|block_number|.*_block)$/,
  time: /^(timestamp|.*_at)$/,
  day: /^(day_id|.*_day)$/,
  epoch: /^(epoch_id|.*_epoch)$/,
};

/** Hashes and CIDs differ between the copies, as they would on a chain. */
function shifted(table, column, shifts) {
  if (/^(transaction_hash|hash)$/.test(column)) return `sha256(${column} || int4send(copy))`;
  if (column === 'batch_cid') return `${column} || copy`;
  const unit = column === 'id' ? TABLES[table] : Object.keys(UNITS).find((name) => UNITS[name].test(column));
  return unit ? `${column} + copy * ${shifts[unit]}::bigint` : column;
}

/** Every copy leaves out the first day, which starts with the chain. */
export async function repeatHistory(options, times) {
  const database = await Database.open({ ...options, settings: { statement_timeout: 0 } });
  await database.write(async (session) => {
    const rows = (text) => session.rows(raw(text));
    const [second] = await rows('SELECT * FROM days ORDER BY id OFFSET 1 LIMIT 1');
    const [shifts] = await rows(`
      SELECT number + 1 - ${second.start_block} AS block, timestamp + 1 - ${second.started_at} AS time,
             (SELECT max(id) + 1 - ${second.id} FROM days) AS day,
             (SELECT max(id) + 1 - min(id) FROM epochs WHERE day_id >= ${second.id}) AS epoch FROM index_cursor`);
    shifts.position = shifts.block * POSITIONS_PER_BLOCK;
    const from = { blocks: `number >= ${second.start_block}`, days: `id >= ${second.id}` };
    for (const table of Object.keys(TABLES)) {
      const here = `schemaname = current_schema() AND tablename = '${table}'`;
      const columns = await rows(`SELECT column_name FROM information_schema.columns
        WHERE table_schema = current_schema() AND table_name = '${table}' ORDER BY ordinal_position`);
      if (columns.length === 0) continue;
      const indexes = await rows(`SELECT * FROM pg_indexes WHERE ${here} AND indexdef NOT LIKE '%UNIQUE%'`);
      for (const { indexname } of indexes) await rows(`DROP INDEX ${indexname}`);
      await rows(
        'CREATE TEMPORARY TABLE original AS ' +
          `SELECT * FROM ${table} WHERE ${from[table] ?? `day_id >= ${second.id}`}`,
      );
      const values = columns.map(({ column_name }) => shifted(table, column_name, shifts));
      for (let copy = 1; copy < times; copy++)
        await rows(`INSERT INTO ${table} SELECT ${values} FROM original, (SELECT ${copy} AS copy) one`);
      await rows('DROP TABLE original');
      for (const { indexdef } of indexes) await rows(indexdef);
    }
    await rows(`
      UPDATE days d SET end_block = next.start_block - 1, ended_at = next.started_at
      FROM days next WHERE next.id = d.id + 1 AND d.end_block IS NULL`);
    await rows(`UPDATE index_cursor SET settled_block = settled_block + ${(times - 1) * shifts.block},
                                        number = number + ${(times - 1) * shifts.block},
                                        timestamp = timestamp + ${(times - 1) * shifts.time}`);
    await rows('ANALYZE epochs');
    const days = await rows('SELECT id FROM days EXCEPT SELECT day_id FROM day_summaries');
    await summarizeDays(
      session,
      days.map(({ id }) => id),
    );
  });
  await database.close();
}
