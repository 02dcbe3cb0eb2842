import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { NETWORKS } from '../../src/networks/list.js';

const ROOT = join(import.meta.dirname, '..', '..');
const LIST = 'src/networks/list.js';

function filesIn(folder: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)))
    .map((path) => ({ path, text: readFileSync(join(ROOT, path), 'utf8') }));
}

/** The project's own files that a file imports. */
const importsOf = ({ path, text }: { path: string; text: string }) =>
  [...text.matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) => join(dirname(path), target!));

const engine = filesIn('src').filter(({ path }) => !path.startsWith('src/networks/'));

it('names no network in the engine', () => {
  // CSS has a function named polygon.
  const name = new RegExp(`(${Object.keys(NETWORKS).join('|')})(?!\\()`, 'i');
  expect(engine.length).toBeGreaterThan(100);
  expect(engine.filter(({ path, text }) => name.test(path + text)).map(({ path }) => path)).toEqual([]);
});

it('reaches the networks from the command line alone, and only through their list', () => {
  const reaching = engine.flatMap((file) =>
    importsOf(file)
      .filter((target) => /^(abi|mappings|src\/networks)\//.test(target))
      .map((target) => `${file.path.split('/')[1]} imports ${target}`),
  );
  expect(new Set(reaching)).toEqual(new Set([`cli imports ${LIST}`]));
});

it("gives a built-in network's handlers nothing that a user's cannot import", () => {
  const strays = filesIn('mappings').flatMap((file) => {
    const own = new RegExp(`^(abi|mappings)/${file.path.split('/')[1]}/`);
    return importsOf(file).filter((target) => target !== 'src/sdk/index.js' && !own.test(target));
  });
  expect(strays).toEqual([]);
});
