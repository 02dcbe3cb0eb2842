import { statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { UserError } from '../support/errors.js';
import { decodeText, isUnicode, readUserFile } from '../support/text-file.js';

/** How shells and other formats start an assignment. */
const PREFIX = /^(?:(?:export|setx?|env)\s+|\$env:|[-$]\s*)?["']?/i;

function lettersOf(name: string): string {
  return name.toUpperCase().replace(/[^A-Z0-9]/g, '');
}

/** The variable that a line looks meant to set, however it is spelt. */
function intendedVariable(line: string, variables: readonly string[]): string | undefined {
  const text = line.normalize('NFKC').replace(PREFIX, '');
  if (text.startsWith('#')) return undefined;
  const name = /^[^=:]*(?=[=:])/.exec(text)?.[0] ?? '';
  const [firstWord = ''] = text.split(/[\s=:]/);
  return variables.find((variable) => [name, firstWord].map(lettersOf).includes(lettersOf(variable)));
}

/**
 * Fills in, from `.env` in the working folder, the variables that the environment leaves unset or empty.
 * It refuses a line that is meant for one of `variables` but would leave it unset.
 */
export async function loadEnvFile(variables: readonly string[]): Promise<void> {
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return;
  const bytes = await readUserFile('.env', 1);
  const lines = decodeText(bytes)
    .split(/\r\n?|\n/)
    .map((line) => line.trim());
  const inherited = { ...process.env };
  // A line at a time, since Node's parser lets a line with no "=" swallow the next one.
  const assignments = lines.map((line) => parseEnv(line));
  for (const [name, value] of assignments.flatMap((assignment) => Object.entries(assignment))) {
    if (inherited[name]) continue;
    // A guess at the code page could name another data folder, and so an empty ledger.
    if (/\P{ASCII}/u.test(value ?? '') && !isUnicode(bytes)) {
      throw new UserError(`.env is not UTF-8, so ${name} could be misread: save the file as UTF-8.`);
    }
    process.env[name] = value;
  }
  for (const [index, line] of lines.entries()) {
    const variable = intendedVariable(line, variables);
    if (variable === undefined || inherited[variable] || variable in (assignments[index] ?? {})) continue;
    // The line is not quoted, since its value may be a secret.
    throw new UserError(
      `Line ${index + 1} of .env looks meant for ${variable}, but does not set it: ` +
        `write it as ${variable}=value, or start it with # to leave it out.`,
    );
  }
}
