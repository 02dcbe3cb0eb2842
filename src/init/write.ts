// Puts a new project on disk.
import { existsSync, lstatSync, statSync } from 'node:fs';
import { mkdir, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { messageOf, UserError } from '../support/errors.js';
import type { Files } from './common.js';

/** A repository that was just made may have these, and keeps its own. */
const OPTIONAL = ['README.md', '.gitignore'];

/** What `npm install` would link. With these there, `npx loomdex` never asks a registry for that name. */
function linksTo(loomdex: string): Files {
  return { 'node_modules/loomdex': loomdex, 'node_modules/.bin/loomdex': '../loomdex/bin/loomdex.js' };
}

/** Writes all the files or none, and over nothing. `loomdex` is the folder of the running copy. Gives the paths. */
export async function writeProject(folder: string, files: Files, loomdex: string): Promise<string[]> {
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new UserError(`${folder} is a file: name a new folder.`);
  const isThere = (path: string): boolean =>
    lstatSync(join(folder, path), { throwIfNoEntry: false }) !== undefined;
  const links = linksTo(loomdex);
  const made: string[] = [];
  async function make(path: string, write: (target: string) => Promise<void>): Promise<void> {
    const target = join(folder, path);
    const parent = await mkdir(dirname(target), { recursive: true });
    if (parent !== undefined) made.push(parent);
    await write(target);
    made.push(target);
  }
  try {
    const wanted = Object.entries(files).filter(([path]) => !OPTIONAL.includes(path) || !isThere(path));
    const taken = [...wanted, ...Object.entries(links)].find(([path]) => isThere(path));
    if (taken)
      throw new UserError(
        `${join(folder, taken[0])} exists, and init overwrites nothing: name a new folder.`,
      );
    for (const [path, text] of wanted) await make(path, (target) => writeFile(target, text, { flag: 'wx' }));
    for (const [path, to] of Object.entries(links)) await make(path, (target) => symlink(to, target));
    return wanted.map(([path]) => path);
  } catch (error) {
    for (const path of made) await rm(path, { recursive: true, force: true });
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot write the project in ${folder} (${messageOf(error)}): choose another folder.`,
    );
  }
}
