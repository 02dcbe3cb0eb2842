import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkSnapshot, readSnapshot } from '../../src/postgres/snapshot/reading.js';
import { UserError } from '../../src/support/errors.js';
import { eventually, runCli, scratchFolder } from '../support/cli.js';
import { contentsOf, craft, fill, never, newSchema, restore, run, save } from './fixtures/snapshots.js';

async function saved() {
  const source = await fill(await newSchema().open());
  const file = join(scratchFolder(), 'a.snapshot');
  await save(source, file);
  const bytes = readFileSync(file);
  const manifest = await readSnapshot(file, never, async (found, decoder) => {
    for (let left = found.tables.length; left > 0; left--) await decoder.skipSection();
    return found;
  });
  /** Rewrites the file, with a right checksum, to hold only these rows of `rewinds`. */
  const rewrite = (rows: string, changes = {}) => {
    const changed = { ...manifest, ...changes };
    writeFileSync(
      file,
      craft(
        changed,
        changed.tables.map(({ name }) => (name === 'rewinds' ? rows : '')),
      ),
    );
  };
  return { source, file, bytes, manifest, rewrite };
}

describe('restore refuses a file', () => {
  test('that is cut or changed anywhere, even with its gzip layer made right again', async () => {
    const { file, bytes } = await saved();
    const inner = gunzipSync(bytes);
    const flip = (whole: Buffer, at: number) => whole.map((byte, i) => (i === at ? byte ^ 0x55 : byte));
    const within = (whole: Buffer) => fc.integer({ min: 0, max: whole.length - 1 });
    const spoilt = fc.oneof(
      within(bytes).map((at) => bytes.subarray(0, at)),
      within(inner).map((at) => gzipSync(inner.subarray(0, at))),
      within(inner).map((at) => gzipSync(flip(inner, at))),
      // The last eight bytes are gzip's own checksum and length.
      fc.integer({ min: 1, max: 8 }).map((back) => flip(bytes, bytes.length - back)),
      fc.constant(Buffer.concat([bytes, bytes])),
    );
    await checkSnapshot(file, never);
    const isRefused = async (content: Uint8Array) => {
      writeFileSync(file, content);
      await expect(checkSnapshot(file, never)).rejects.toThrow(UserError);
    };
    await fc.assert(fc.asyncProperty(spoilt, isRefused), { seed: 1, numRuns: 200 });
  });

  test.each([
    ['of SQL', Buffer.from('DROP TABLE days;\n'), 'is not a loomdex snapshot'],
    ['of other gzipped text', gzipSync('-- PostgreSQL database dump\n'), 'is not a loomdex snapshot'],
    ['of a later format', craft({}, [], 'loomdex snapshot 002\n'), 'format 2, from a newer loomdex'],
    ['with a senseless manifest', craft({ tables: 7 }, []), 'its manifest cannot be read'],
  ])('%s', async (_, content, message) => {
    const file = join(scratchFolder(), 'a');
    writeFileSync(file, content);
    await expect(checkSnapshot(file, never)).rejects.toThrow(message);
  });

  test('that is missing, before it creates a database', async () => {
    const cwd = scratchFolder();
    expect(await runCli(['snapshot', 'restore', 'gone'], { cwd })).toMatchObject({
      code: 1,
      stderr: 'loomdex: Cannot read gone (there is no such file): check the path.\n',
    });
    expect(existsSync(join(cwd, '.loomdex'))).toBe(false);
  });

  test('whose damage shows only at its end, and takes back all that it loaded', async () => {
    const { file, bytes } = await saved();
    const target = newSchema();
    writeFileSync(file, gzipSync(Buffer.concat([gunzipSync(bytes).subarray(0, -32), Buffer.alloc(32)])));
    const database = await target.open();
    await expect(restore(database, file)).rejects.toThrow('its checksum is wrong');
    writeFileSync(file, bytes.subarray(0, -200));
    await expect(restore(database, file)).rejects.toThrow('cut short');
    expect(await target.exists()).toBe(false);
  });

  test('whose rows or tables do not fit, and runs none of it as SQL', async () => {
    const { source, file, manifest, rewrite } = await saved();
    const before = await contentsOf(source);
    const statement = `"); DROP SCHEMA "${source.options.schema}" CASCADE; --`;
    const row = `1\t2\t1\t${statement}\t2026-01-01 00:00:00+00\n`;
    const target = await newSchema().open();
    const renamed = manifest.tables.map((table) => ({ ...table, columns: [statement] }));

    for (const [rows, changes, message] of [
      [`${statement}\n`, {}, /is damaged/],
      [row + row, {}, /is damaged \(duplicate key/],
      [row, { tables: renamed }, /differs from the one in this schema/],
      [row, { tables: manifest.tables.slice(1) }, /is missing or differs/],
      [row, { migrations: [statement] }, /newer loomdex/],
      [row, { migrations: [] }, /names no migration/],
    ] as const) {
      rewrite(rows, changes);
      await expect(restore(target, file)).rejects.toThrow(message);
    }
    const tables = [...manifest.tables, { name: statement, columns: [statement] }];
    rewrite(row, { tables, sequences: [{ name: statement, value: '1' }] });
    await restore(target, file);
    expect(await run(target, 'SELECT reason FROM rewinds')).toEqual([{ reason: statement }]);
    expect(await contentsOf(source)).toEqual(before);
  });
});

describe('restore refuses a schema', () => {
  test('that holds data, and leaves it alone', async () => {
    const { source, file } = await saved();
    await run(source, 'DELETE FROM submissions');
    const before = await contentsOf(source);
    await expect(restore(source, file)).rejects.toThrow('is not empty (table rewinds has rows)');
    expect(await contentsOf(source)).toEqual(before);
  });

  test('that another loomdex is connected to, though it is empty', async () => {
    const { file } = await saved();
    const target = newSchema();
    const [other, database] = [await target.open(), await target.open()];
    await other.withSession(() => expect(restore(database, file)).rejects.toThrow('is in use'));
    await other.close();
    // Its backends end a moment after their sockets.
    const connections = `SELECT FROM pg_stat_activity WHERE application_name = current_setting('application_name')`;
    await eventually(async () => expect(await run(database, connections)).toHaveLength(1));
    expect(await restore(database, file)).toMatchObject({ rows: 21 });
  });

  test("whose writer's lock is held", async () => {
    const { source, file } = await saved();
    const database = await newSchema().open();
    await source.write(async ({ client }) => {
      await client.query('SELECT pg_advisory_xact_lock($1)', [database.lockKey('writer')]);
      await expect(restore(database, file)).rejects.toThrow('is in use');
    });
  });
});
