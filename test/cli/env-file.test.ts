import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadEnvFile } from '../../src/cli/env-file.js';
import { readSettings } from '../../src/cli/setting.js';
import { DAILY_POOL, DATABASE } from '../../src/cli/settings.js';
import { sql } from '../../src/postgres/sql.js';
import { runCli, scratchFolder } from '../support/cli.js';
import { createDatabase } from '../support/database.js';

describe('.env', () => {
  let home: string;
  beforeEach(() => {
    const [cwd, environment] = [process.cwd(), { ...process.env }];
    process.chdir(scratchFolder());
    vi.stubEnv('HOME', (home = scratchFolder()));
    return () => {
      process.chdir(cwd);
      vi.unstubAllEnvs();
      for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
    };
  });

  async function settingsFrom(text: string) {
    writeFileSync('.env', text);
    await loadEnvFile(['DAILY_POOL', 'LOOMDEX_DATA_DIR']);
    return readSettings({ ...DAILY_POOL, dataDir: DATABASE.dataDir }, {}, process.env);
  }

  it.each([
    'DAILY_POOL: 42000',
    'daily_pool=42000',
    'set DAILY_POOL=42000',
    'SET "DAILY_POOL=42000"',
    '$env:DAILY_POOL = "42000"',
    '- DAILY_POOL=42000',
    'DAILY_POOL 42000',
    'DAILY-POOL=42000',
    'Daily pool = 42000',
    'DAILY_POOL＝42000',
  ])('names the line of %s', async (line) => {
    await expect(settingsFrom(`# Rewards\n${line}\n`)).rejects.toThrow(/^Line 2 .* DAILY_POOL=value/);
  });

  it.each(['DAILY_POOL=42000', 'export DAILY_POOL="42000"', '# daily_pool: 1\nother: 1\nDAILY_POOL = 42000'])(
    'reads %j',
    async (text) => expect((await settingsFrom(text)).dailyPool).toBe('42000'),
  );

  it('refuses a number that could be read two ways', async () => {
    await expect(settingsFrom('DAILY_POOL=42.000')).rejects.toThrow('written as 42000 or as 42');
  });

  it.each(['~', '$HOME', '${HOME}'])('takes %s for the home folder', async (mark) => {
    expect((await settingsFrom(`LOOMDEX_DATA_DIR=${mark}/ledger`)).dataDir).toBe(join(home, 'ledger'));
  });

  it('does not leave behind a ledger in a folder named ~', async () => {
    mkdirSync(join('~', 'ledger'), { recursive: true });
    await expect(settingsFrom('LOOMDEX_DATA_DIR=~/ledger')).rejects.toThrow(`move that to ${home}/ledger`);
  });
});

describe('a command that only reads', () => {
  const REWARDS = ['rewards', '--day-start', '1', '--day-end', '2'];

  it.each([[REWARDS], [['status']], [['snapshot', 'save', 'file']]])(
    'creates no database: %j',
    async (args) => {
      const cwd = scratchFolder();
      const { stdout, stderr } = await runCli([...args, '--data-dir', 'out'], { cwd });
      expect(stdout + stderr).toMatch(/out holds no database: --data-dir names .* --out/);
      expect(readdirSync(cwd)).toEqual([]);
    },
  );

  it('creates no schema', async () => {
    const database = await createDatabase();
    onTestFinished(database.drop);
    const schema = `${database.env.DATABASE_SCHEMA}_unused`;
    const { stderr } = await runCli(REWARDS, { env: { ...database.env, DATABASE_SCHEMA: schema } });
    expect(stderr).toContain('Nothing is indexed');
    const found = sql`SELECT FROM pg_namespace WHERE nspname = ${schema}`;
    expect(await database.read((session) => session.rows(found))).toEqual([]);
  });
});
