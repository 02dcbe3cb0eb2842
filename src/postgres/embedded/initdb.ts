import { once } from 'node:events';
import { mkdtempSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { flushToDisk } from '../../support/flush.js';
import { handOver, initdbUid, launch, serverUid } from './accounts.js';
import { prepareBinaries } from './binaries.js';
import { cannotRun, failure } from './failure.js';
import { newLogin, SUPERUSER, writeLogin } from './login.js';

const DRAFT = 'initdb-';
const OPTIONS = ['--encoding=UTF8', '--locale=C', '--auth=scram-sha-256', '--no-sync', '--no-instructions'];

/** Makes `data` in the server's folder. It appears by one rename, complete and on disk, or not at all. */
export async function initdb(folder: string, logFile: string): Promise<void> {
  const program = join(prepareBinaries(folder), 'initdb');
  const login = await newLogin();
  const draft = mkdtempSync(join(folder, DRAFT));
  try {
    writeFileSync(join(draft, 'password'), login.password, { mode: 0o600 });
    handOver(draft, initdbUid);
    const args = (path: string): string[] => [
      `--pgdata=${path}/data`,
      `--pwfile=${path}/password`,
      `--username=${SUPERUSER}`,
      ...OPTIONS,
    ];
    const child = launch({ program, uid: initdbUid, folder: draft, args, logFile });
    await once(child, 'exit').catch((error: unknown) => Promise.reject(cannotRun(error as Error)));
    if (child.exitCode !== 0) throw failure('could not create its database', logFile);

    handOver(draft, serverUid);
    await flushTree(join(draft, 'data'));
    writeLogin(folder, login);
    renameSync(join(draft, 'data'), join(folder, 'data'));
    await flushToDisk(folder);
  } finally {
    await removeDrafts(folder);
  }
}

/** The initdb of a command that was killed may still be writing to its draft; the next start clears that one. */
export async function removeDrafts(folder: string): Promise<void> {
  const drafts = readdirSync(folder).filter((name) => name.startsWith(DRAFT));
  await Promise.allSettled(drafts.map((name) => rm(join(folder, name), { recursive: true, force: true })));
}

/** initdb would flush its thousand files one after another. Flushed side by side, they share the disk's waits. */
async function flushTree(root: string): Promise<void> {
  const queue = ['.', ...readdirSync(root, { recursive: true, encoding: 'utf8' })].values();
  const worker = async (): Promise<void> => {
    for (const name of queue) await flushToDisk(join(root, name));
  };
  await Promise.all(Array.from({ length: 16 }, worker));
}
