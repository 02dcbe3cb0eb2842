import { statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { decodeText, readUserFile } from '../support/text-file.js';

/** Fills in, from `.env` in the working folder, the variables that the environment leaves unset or empty. */
export async function loadEnvFile(): Promise<void> {
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return;
  const lines = decodeText(await readUserFile('.env', 1))
    .split(/\r\n?|\n/)
    .map((line) => line.trim());
  const inherited = { ...process.env };
  // A line at a time, since Node's parser lets a line with no "=" swallow the next one.
  for (const line of lines) {
    for (const [name, value] of Object.entries(parseEnv(line))) {
      if (!inherited[name]) process.env[name] = value;
    }
  }
}
