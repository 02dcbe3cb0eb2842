import { statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { UserError } from '../support/errors.js';
import { decodeText, isUnicode, readUserFile } from '../support/text-file.js';

/** Fills in, from `.env` in the working folder, the variables that the environment leaves unset or empty. */
export async function loadEnvFile(): Promise<void> {
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return;
  const bytes = await readUserFile('.env', 1);
  const lines = decodeText(bytes)
    .split(/\r\n?|\n/)
    .map((line) => line.trim());
  const inherited = { ...process.env };
  // A line at a time, since Node's parser lets a line with no "=" swallow the next one.
  for (const line of lines) {
    for (const [name, value] of Object.entries(parseEnv(line))) {
      if (inherited[name]) continue;
      // A guess at the code page could name another data folder, and so an empty ledger.
      if (/\P{ASCII}/u.test(value ?? '') && !isUnicode(bytes)) {
        throw new UserError(`.env is not UTF-8, so ${name} could be misread: save the file as UTF-8.`);
      }
      process.env[name] = value;
    }
  }
}
