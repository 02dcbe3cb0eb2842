import { readFileSync } from 'node:fs';
import { UserError } from '../../support/errors.js';

export const USE_YOUR_OWN = 'To use another PostgreSQL (15 or later), set DATABASE_URL.';

/** An error that quotes the last complaint in PostgreSQL's log. */
export function failure(what: string, logFile: string): UserError {
  const lines = readFileSync(logFile).subarray(-8192).toString().trim().split('\n');
  const complaint = lines.findLast((line) => /FATAL|PANIC|error/.test(line)) ?? lines.at(-1) ?? '';
  const cause = complaint.replace(/^.*(FATAL|PANIC):\s+/, '') || 'it gave no reason';
  return new UserError(`The embedded PostgreSQL ${what}: ${cause}. Its log is ${logFile}. ${USE_YOUR_OWN}`);
}

/** An error for a program that the system would not run at all. */
export function cannotRun(error: Error): UserError {
  return new UserError(
    `The embedded PostgreSQL cannot run here (${error.message}). ` +
      `It needs glibc or macOS, and a file system that allows programs. ${USE_YOUR_OWN}`,
  );
}
