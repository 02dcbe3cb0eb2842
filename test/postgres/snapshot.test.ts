import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { MIGRATIONS } from '../../migrations/all.js';
import { deferIndexes } from '../../src/store/deferred-indexes.js';
import { saveSnapshot } from '../../src/postgres/snapshot/save.js';
import { writeSnapshot } from '../../src/postgres/snapshot/writing.js';
import { eventually, runCli, scratchFolder } from '../support/cli.js';
import { memoryLogger } from '../support/logger.js';
import { query } from '../support/postgres.js';
import { contentsOf, fill, newSchema, restore, run, save } from './fixtures/snapshots.js';

const migration = (name: string, up: string, down: string) => ({
  name,
  up: (runner) => runner.query(up),
  down: (runner) => runner.query(down),
});

/** What a later release might add. The child table sorts, and so loads, before its parent. */
const NOTES = migration(
  'Notes4000000000000',
  `CREATE TABLE notes (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, "Text" text,
                       size integer GENERATED ALWAYS AS (length("Text")) STORED);
   CREATE TABLE marks (note_id integer REFERENCES notes);
   CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'append only'; END $$;
   CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON notes EXECUTE FUNCTION refuse()`,
  'DROP TABLE marks, notes; DROP FUNCTION refuse',
);
const RENAME = migration(
  'Rename4000000000001',
  `ALTER TABLE rewinds RENAME reason TO cause; UPDATE rewinds SET cause = upper(cause)`,
  'ALTER TABLE rewinds RENAME cause TO reason',
);

const newFile = () => join(scratchFolder(), 'a.snapshot');

describe('a snapshot', () => {
  test('moves to the embedded server and back with every value and index', async () => {
    const [source, target, cwd] = [newSchema(), newSchema(), scratchFolder()];
    const original = await fill(await source.open(), 20_000);
    const steps = [
      [['save', 'new folder/a'], source.env],
      [['restore', 'new folder/a'], {}],
      [['save', 'new folder/a'], {}],
      [['restore', 'new folder/a'], target.env],
    ] as const;
    for (const [args, env] of steps) {
      const result = await runCli(['snapshot', ...args], { env, cwd });
      expect(result).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('20,001 rows') });
    }
    expect(await contentsOf(await target.open())).toEqual(await contentsOf(original));
    expect(readdirSync(join(cwd, 'new folder'))).toEqual(['a']);
    expect(statSync(join(cwd, 'new folder', 'a')).mode & 0o777).toBe(0o600);
  });

  test('does not depend on how its server writes dates', async () => {
    const url = new URL(inject('databaseUrl'));
    url.searchParams.set('options', '-c DateStyle=SQL,DMY -c TimeZone=Asia/Kolkata');
    const [source, target, file] = [
      await fill(await newSchema(url.href).open()),
      await newSchema().open(),
      newFile(),
    ];
    await save(source, file);
    await restore(target, file);
    expect(await contentsOf(target)).toEqual(await contentsOf(source));
  });

  test('holds tables that are added later, with their keys, triggers and sequences', async () => {
    const [source, target, file] = [
      await fill(await newSchema().open(NOTES)),
      await newSchema().open(NOTES),
      newFile(),
    ];
    await run(source, `INSERT INTO notes ("Text") VALUES ('a'), ('bc'); INSERT INTO marks VALUES (2)`);
    await save(source, file);
    await restore(target, file);
    expect(await contentsOf(target)).toEqual(await contentsOf(source));
    expect(await run(target, 'INSERT INTO notes DEFAULT VALUES RETURNING id')).toEqual([{ id: 3 }]);
  });

  test('holds the roster and the payout ledger', async () => {
    const [source, target, file] = [
      await fill(await newSchema().open()),
      await newSchema().open(),
      newFile(),
    ];
    await run(
      source,
      `INSERT INTO roster_entries VALUES (1, 'Zoë', '\\x01');
       INSERT INTO payout_ledger (id, chain_id, node_id, from_day, to_day, recipient, amount, sender, nonce,
         signed_after_block, signed_after_hash, status, transaction_hash, is_final, is_repeat, is_logged)
       VALUES (1, 1, 1, 31, 60, '', 123456789012345678901234567, '', 0, 0, '', 'PENDING', '', false, false, false)`,
    );
    await save(source, file);
    await restore(target, file);
    expect(await contentsOf(target)).toEqual(await contentsOf(source));
    expect(await run(target, 'SELECT amount FROM payout_ledger')).toEqual([
      { amount: 123456789012345678901234567n },
    ]);
  });

  test('from the middle of a first catch-up is restored with every index, and with no SQL to build one', async () => {
    const [source, target, file] = [
      await fill(await newSchema().open()),
      await newSchema().open(),
      newFile(),
    ];
    const before = await contentsOf(source);
    await source.write(deferIndexes);
    await save(source, file);
    await restore(target, file);
    expect(await contentsOf(target)).toEqual(before);
  });

  test("leaves out, with a warning, a table that is not loomdex's", async () => {
    const [source, target, file] = [
      await fill(await newSchema().open()),
      await newSchema().open(),
      newFile(),
    ];
    const before = await contentsOf(source);
    await run(source, 'CREATE TABLE mine AS SELECT 1');
    await save(source, file);
    const logger = memoryLogger();
    await restore(target, file, logger);
    expect(logger.lines).toMatchObject([{ level: 'warn', message: expect.stringContaining('Table mine') }]);
    expect(await contentsOf(target)).toEqual(before);
  });

  test('is of one moment, while rows are written all along', async () => {
    const [source, target, file] = [
      await fill(await newSchema().open(), 20_000),
      await newSchema().open(),
      newFile(),
    ];
    let saved = false;
    const saving = save(source, file).finally(() => (saved = true));
    // One table is copied before the large one, and the other after it.
    for (let n = 1; !saved; n++) {
      await run(
        source,
        `INSERT INTO blocks VALUES (0, ${n}, ''); INSERT INTO unbonding_periods VALUES (${n}, 0, 0)`,
      );
    }
    await saving;
    await restore(target, file);
    const [{ blocks, periods }] = await run(
      target,
      'SELECT (SELECT count(*) FROM blocks) AS blocks, (SELECT count(*) FROM unbonding_periods) AS periods',
    );
    expect(blocks).toBe(periods);
    expect((await run(source, 'TABLE blocks')).length).toBeGreaterThan(blocks);
  });
});

describe('across releases', () => {
  test('an older snapshot is loaded as it was, and then migrated', async () => {
    const [target, file] = [await newSchema().open(NOTES, RENAME), newFile()];
    await save(await fill(await newSchema().open()), file);
    await restore(target, file);
    expect(await run(target, 'SELECT cause FROM rewinds')).toEqual([{ cause: 'REORGANISATION' }]);
    expect(await run(target, 'TABLE notes')).toEqual([]);
  });

  test('an empty schema that is already up to date takes an older snapshot', async () => {
    const [target, file] = [await fill(await newSchema().open(NOTES, RENAME), 0), newFile()];
    await run(target, 'DELETE FROM rewinds');
    await save(await fill(await newSchema().open(NOTES)), file);
    // The schema is of that later release too, which must not be taken for a stranger's.
    const known = MIGRATIONS as unknown[];
    known.push(NOTES, RENAME);
    await restore(target, file).finally(() => known.splice(-2));
    expect(await run(target, 'SELECT cause FROM rewinds')).toEqual([{ cause: 'REORGANISATION' }]);
  });

  test('a newer snapshot is refused', async () => {
    const [target, file] = [newSchema(), newFile()];
    await save(await fill(await newSchema().open(NOTES)), file);
    await expect(restore(await target.open(), file)).rejects.toThrow(/newer loomdex.*Notes4000000000000/);
    expect(await target.exists()).toBe(false);
  });
});

describe('a save that fails leaves the last good file', () => {
  function goodFile() {
    const folder = scratchFolder();
    const file = join(folder, 'a');
    writeFileSync(file, 'good');
    return {
      file,
      expectKept: () => expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['a'], 'good']),
    };
  }

  test('when the database is empty', async () => {
    const { file, expectKept } = goodFile();
    await expect(save(await newSchema().open(), file)).rejects.toThrow('holds nothing to save');
    expectKept();
  });

  test('when the disk fills', async () => {
    const { file, expectKept } = goodFile();
    function* sections() {
      yield [Buffer.alloc(3e6)];
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    }
    await expect(writeSnapshot(file, sections())).rejects.toThrow(/no space left.*make room/);
    expectKept();
  });

  test.each(['is interrupted', 'loses its connection'])('when it %s', async (fault) => {
    const { file, expectKept } = goodFile();
    const source = await fill(await newSchema().open());
    const controller = new AbortController();
    await source.write(async ({ client }) => {
      // Holds the save up, so that the fault finds it under way.
      await client.query('LOCK tallies');
      const saving = saveSnapshot(source, file, controller.signal).catch((error) => error);
      const waiting = `FROM pg_stat_activity WHERE application_name = $1 AND wait_event_type = 'Lock'`;
      const ask = (select: string) =>
        query(source.options.url, `${select} ${waiting}`, [`loomdex ${source.options.schema}`]);
      await eventually(async () => expect(await ask('SELECT')).toHaveLength(1));
      if (fault === 'is interrupted') controller.abort();
      else await ask('SELECT pg_terminate_backend(pid)');
      expect(await saving).toBeInstanceOf(Error);
    });
    expectKept();
  });

  test('and never replaces a folder', async () => {
    await expect(save(await fill(await newSchema().open()), scratchFolder())).rejects.toThrow('name a file');
  });
});
