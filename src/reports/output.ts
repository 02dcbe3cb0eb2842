import { renameSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findProcess } from '../postgres/embedded/processes.js';
import { messageOf, UserError } from '../support/errors.js';

/** Files by name, in the order that they are written. One may depend on those before it having been read. */
export type Files = Iterable<File> | AsyncIterable<File>;
export type File = readonly [name: string, content: string | AsyncIterable<string>];

const STAGING = '.loomdex-writing-';

/** A process that was killed could not clean up after itself. */
async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    if (name.startsWith(STAGING) && !findProcess(parseInt(name.slice(STAGING.length)))) {
      await rm(join(folder, name), { recursive: true, force: true });
    }
  }
}

/** With no pause between the renames, in which a signal could be handled. */
function swapIn(staging: string, folder: string, names: readonly string[]): void {
  const blocked = names.find((name) =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory(),
  );
  if (blocked) throw new UserError(`${join(folder, blocked)} is a folder: move it, or choose another place.`);
  for (const name of names) renameSync(join(staging, name), join(folder, name));
}

function isFileFault(error: unknown): boolean {
  // A socket's errors have a `syscall` too, but none of these codes.
  return /^E(ACCES|DQUOT|EXIST|FBIG|IO|ISDIR|NAMETOOLONG|NOENT|NOSPC|NOTDIR|PERM|ROFS)\b/.test(
    messageOf(error),
  );
}

/** Writes files into a folder, replacing none until all are on disk. Gives their names. */
export async function writeFiles(folder: string, files: Files, signal?: AbortSignal): Promise<string[]> {
  let staging: string | undefined;
  try {
    await mkdir(folder, { recursive: true });
    await removeAbandoned(folder);
    staging = await mkdtemp(join(folder, `${STAGING}${process.pid}-`));
    const names: string[] = [];
    for await (const [name, content] of files) {
      await writeFile(join(staging, name), content, { flush: true, signal });
      names.push(name);
    }
    swapIn(staging, folder, names);
    return names;
  } catch (error) {
    if (!isFileFault(error)) throw error;
    throw new UserError(
      `Cannot write to ${folder} (${messageOf(error)}): mend that, or choose another place.`,
    );
  } finally {
    if (staging) await rm(staging, { recursive: true, force: true });
  }
}
