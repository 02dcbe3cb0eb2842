import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { roundedTokens } from '../../src/reports/format/literal.js';
import { type File, writeFiles } from '../../src/reports/output.js';
import { scratchFolder } from '../support/cli.js';
import { filesIn } from './story.js';

const OLD = { a: 'old a', b: 'old b', 'notes.txt': "the user's own" };

async function folderWithOldFiles() {
  const folder = scratchFolder();
  await writeFiles(folder, Object.entries(OLD));
  return folder;
}

/** Two files, with something happening halfway through the second. */
function filesWith(midway: () => void): File[] {
  async function* halves() {
    yield 'new ';
    midway();
    yield 'b';
  }
  return [
    ['a', 'new a'],
    ['b', halves()],
  ];
}

test('no file is replaced until all are written, and others in the folder stay', async () => {
  const folder = await folderWithOldFiles();
  await writeFiles(
    folder,
    filesWith(() => expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('old a')),
  );
  expect(filesIn(folder)).toEqual({ ...OLD, a: 'new a', b: 'new b' });
});

test('a failure halfway leaves the old files whole, and nothing else', async () => {
  const folder = await folderWithOldFiles();
  const files = filesWith(() => {
    throw new Error('Connection terminated');
  });
  await expect(writeFiles(folder, files)).rejects.toThrow('Connection terminated');
  expect(filesIn(folder)).toEqual(OLD);
});

test('so does an interruption', async () => {
  const [folder, stopping] = [await folderWithOldFiles(), new AbortController()];
  await expect(
    writeFiles(
      folder,
      filesWith(() => stopping.abort()),
      stopping.signal,
    ),
  ).rejects.toThrow(/abort/);
  expect(filesIn(folder)).toEqual(OLD);
});

test("a folder in the last file's place is found before the first is replaced", async () => {
  const folder = await folderWithOldFiles();
  mkdirSync(join(folder, 'c'));
  await expect(writeFiles(folder, Object.entries({ a: 'new a', c: 'new c' }))).rejects.toThrow(
    /c is a folder/,
  );
  expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('old a');
});

test("a file in the folder's place is named", async () => {
  const path = join(scratchFolder(), 'out');
  writeFileSync(path, '');
  await expect(writeFiles(path, [])).rejects.toThrow(`Cannot write to ${path}`);
});

test("what a killed run left is removed, and a live run's work is not", async () => {
  const folder = scratchFolder();
  const [dead, live] = [spawnSync('true').pid, process.pid].map((pid) => `.loomdex-writing-${pid}-abcdef`);
  for (const name of [dead, live]) mkdirSync(join(folder, name!));
  await writeFiles(folder, []);
  expect(readdirSync(folder)).toEqual([live]);
});

test.each([
  [301666666666666666666666n, '301666.67'],
  [50_000n * 10n ** 18n, '50000.0'],
  [125n * 10n ** 15n, '0.12'],
  [125n * 10n ** 15n + 1n, '0.13'],
  [135n * 10n ** 15n, '0.14'],
  [12345678901234567890123456789012345678n, '12345678901234567890.12'],
])('%d wei is written as %s tokens', (wei, text) => {
  expect(roundedTokens(wei, { decimals: 18, rewardPlaces: 2 }).text).toBe(text);
});
