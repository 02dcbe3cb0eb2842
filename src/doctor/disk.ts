import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { messageOf } from '../support/errors.js';
import type { Finding } from './finding.js';

const GB = 1e9;
/** An empty database and a few of its log files. */
const LEAST_BYTES = 0.2 * GB;
/** The most that the embedded server's write-ahead log takes. */
const LOG_BYTES = 2 * GB;
/** A rough floor: where each call looks up one submission, the index grows by about this much for it. */
const BYTES_PER_CALL = 1000;

const formatSize = (bytes: number): string => `${(bytes / GB).toFixed(1)} GB`;

export function judgeFreeSpace(folder: string, freeBytes: number, calls: number): Omit<Finding, 'subject'> {
  const needed = LOG_BYTES + calls * BYTES_PER_CALL;
  const free = `${folder} has ${formatSize(freeBytes)} free`;
  if (freeBytes >= needed) return { status: 'ok', message: `${free}.` };
  return {
    status: freeBytes < LEAST_BYTES ? 'problem' : 'warning',
    message: `${free}, and this run may need ${formatSize(needed)}: free some space, or choose another disk with --data-dir.`,
  };
}

/** Looks at the data folder or, if it is not there yet, at the folder in which it will be made. */
export function examineDisk(dataDir: string, calls: number): Omit<Finding, 'subject'> {
  let folder = resolve(dataDir);
  while (!existsSync(folder)) folder = dirname(folder);
  try {
    if (!statSync(folder).isDirectory()) throw new Error('it is a file');
    accessSync(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    return {
      status: 'problem',
      message: `Cannot write in ${folder} (${messageOf(error)}): choose another folder with --data-dir.`,
    };
  }
  const { bavail, bsize } = statfsSync(folder);
  return judgeFreeSpace(folder, bavail * bsize, calls);
}
