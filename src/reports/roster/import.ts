import { isUtf8 } from 'node:buffer';
import type { Database } from '../../postgres/database.js';
import { holdHead, readRoster, saveMember } from '../../store/roster.js';
import { freshnessOf, readStatus } from '../../store/status.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { decodeText } from '../../support/text-file.js';
import { type Plan, planImport } from './plan.js';
import { readSheet } from '../../support/sheet.js';
import { ROSTER_COLUMNS } from './cells.js';

export interface ImportOptions {
  /** The code page of a file that is neither UTF-8 nor UTF-16. */
  readonly encoding?: string | undefined;
  readonly dryRun?: boolean;
}

/** How .xlsx and .ods files start, and how .xls files do. */
const WORKBOOKS = ['504b0304', 'd0cf11e0'];

const BEHIND_SECONDS = 600;

/** The file's text, with a caution if its code page had to be guessed. */
function textOf(bytes: Buffer, encoding: string | undefined): { text: string; cautions: string[] } {
  if (WORKBOOKS.includes(bytes.toString('hex', 0, 4))) {
    throw new UserError('It is a workbook: save the sheet as CSV, and import that.');
  }
  const text = decodeText(bytes, encoding);
  // A code page gives a character for each byte, which UTF-16 does not.
  const isGuess = encoding === undefined && !isUtf8(bytes) && text.length === bytes.length;
  if (!isGuess) return { text, cautions: [] };
  const lines = bytes.toString().split(/\r\n?|\n/);
  if (lines.some((line) => !line.includes('\ufffd') && /\P{ASCII}/u.test(line))) {
    const broken = lines.findIndex((line) => line.includes('\ufffd')) + 1;
    throw new UserError(
      `Other lines are UTF-8, but line ${broken} is not: type it again, or add --encoding.`,
    );
  }
  const guessed =
    'The file is not Unicode, and was read as windows-1252. If a name looks wrong, add --encoding.';
  return { text, cautions: [guessed] };
}

/** Takes in all of a sheet, or none of it. */
export async function importRoster(
  database: Database,
  bytes: Buffer,
  { encoding, dryRun = false }: ImportOptions = {},
): Promise<Plan & { cautions: string[] }> {
  const { text, cautions } = textOf(bytes, encoding);
  const sheet = readSheet(text, ROSTER_COLUMNS);
  for (const heading of sheet.ignoredHeadings) {
    const shown = printable(heading.slice(0, 60));
    cautions.push(`The column "${shown}" was ignored: the roster has only ${ROSTER_COLUMNS.join(', ')}.`);
  }
  const imported = database.write(async (session) => {
    const head = await holdHead(session);
    const roster = await readRoster(session, head);
    if (roster.size === 0) throw new UserError('No node is indexed yet: run `loomdex index --once` first.');
    const plan = planImport(sheet, roster, head.day?.id ?? 0, head.now);
    if (!dryRun) for (const { after } of plan.changes) await saveMember(session, after);
    const { lagSeconds } = freshnessOf(head, await readStatus(session));
    if (lagSeconds > BEHIND_SECONDS) {
      cautions.push(
        `The index is behind the chain, so day ${head.day?.id ?? 0}, which was taken as open, may be over.`,
      );
    }
    return { ...plan, cautions };
  });
  // A wrong code page or a mistyped heading may be why a row is bad.
  return imported.catch((error: unknown) => {
    throw error instanceof UserError ? new UserError([error.message, ...cautions].join('\n')) : error;
  });
}
