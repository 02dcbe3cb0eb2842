import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, lchownSync, openSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

export const ownUid = process.geteuid?.() ?? -1;
export const isRoot = ownUid === 0;

/**
 * PostgreSQL refuses to run as root. It gets an id from the range that Debian and systemd leave unassigned,
 * because `nobody` is shared with other services, which could then read the server's files and memory.
 */
export const serverUid = isRoot ? 65_525 : ownUid;

/** Unlike the server, initdb needs an account that has a name. */
export const initdbUid = isRoot ? 65_534 : ownUid;

/** Hands a folder and all in it to `uid`. The folder comes last, so its owner shows that the job was finished. */
export function handOver(folder: string, uid: number): void {
  if (!isRoot) return;
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) handOver(join(folder, entry.name), uid);
    else lchownSync(join(folder, entry.name), uid, uid);
  }
  lchownSync(folder, uid, uid);
}

interface Launch {
  readonly program: string;
  readonly uid: number;
  /** The one folder that the program works in. */
  readonly folder: string;
  /** Receives the path by which the program reaches that folder. */
  readonly args: (folder: string) => string[];
  readonly logFile: string;
}

/** Nothing is inherited: not PGDATA or PGPORT, not a locale that is missing, not the disburser's key. */
const ENVIRONMENT = {
  PATH: '/usr/bin:/bin',
  LC_ALL: 'C',
  TZ: 'UTC',
  // glibc would give a backend's memory back after each plan. Getting it again doubles the time of a long statement.
  MALLOC_TOP_PAD_: String(16 * 2 ** 20),
};

/**
 * Starts one of PostgreSQL's programs in a session of its own, where a terminal's Ctrl-C does not reach it.
 * Root passes the folder as an open descriptor, which lets the lesser account in without a right to the
 * folders above it: /root can stay 0700.
 */
export function launch({ program, uid, folder, args, logFile }: Launch): ChildProcess {
  const log = openSync(logFile, 'a', 0o600);
  const descriptors = isRoot ? [openSync(folder, 'r')] : [];
  try {
    return spawn(program, args(isRoot ? '/proc/self/fd/3' : folder), {
      cwd: '/',
      detached: true,
      env: ENVIRONMENT,
      stdio: ['ignore', log, log, ...descriptors],
      ...(isRoot && { uid, gid: uid }),
    });
  } finally {
    for (const descriptor of [log, ...descriptors]) closeSync(descriptor);
  }
}
