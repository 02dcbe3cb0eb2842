import { basename, dirname } from 'node:path';
import { writeFiles } from '../../reports/output.js';
import { importRoster } from '../../reports/roster/import.js';
import { describeChanges, describeRoster, rosterCsv } from '../../reports/roster/listing.js';
import { readRoster, type Roster } from '../../store/roster.js';
import { headView } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { readUserFile } from '../../support/text-file.js';
import { command, type Context } from '../command.js';
import { openIndex } from '../connections.js';
import { toggle, type ValuesOf } from '../setting.js';
import { DATABASE } from '../settings.js';
import { BadValue, type Reader } from '../values.js';

const MAX_MEGABYTES = 5;

const encoding: Reader<string> = (text) => {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    throw new BadValue('the name of an encoding, such as windows-1251 or shift_jis');
  }
};

async function currentRoster(settings: ValuesOf<typeof DATABASE>, context: Context): Promise<Roster> {
  const database = await openIndex(settings, context);
  return database.read(async (session) => readRoster(session, await headView(session)));
}

export const commands = [
  command({
    usage: 'roster import <file>',
    summary: "take in operators' names, payout addresses, commissions and commitments from a CSV file",
    examples: ['loomdex roster import roster.csv', 'loomdex roster import roster.csv --dry-run'],
    settings: {
      dryRun: toggle('--dry-run', 'check the file and show what would change'),
      encoding: {
        flag: '--encoding <name>',
        description: 'the code page of a file that is not Unicode; windows-1252 if unset',
        read: encoding,
      },
      ...DATABASE,
    },
    async run(settings, context, [file = '']) {
      const bytes = await readUserFile(file, MAX_MEGABYTES);
      const database = await openIndex(settings, context);
      const plan = await importRoster(database, bytes, settings).catch((error: unknown) => {
        throw error instanceof UserError
          ? new UserError(`Nothing was imported from ${file}. ${error.message}`)
          : error;
      });
      for (const caution of plan.cautions) context.logger.warn({}, caution);
      if (plan.changes.length > 0) context.print(`${describeChanges(plan)}\n`);
      const outcome = settings.dryRun ? 'would change; nothing was imported' : 'changed';
      context.print(`${plan.changes.length} of the file's ${plan.listed} nodes ${outcome}.`);
    },
  }),
  command({
    usage: 'roster list',
    summary: "show each node's name, payout address, commission and commitments",
    examples: ['loomdex roster list'],
    settings: DATABASE,
    async run(settings, context) {
      context.print(describeRoster(await currentRoster(settings, context)));
    },
  }),
  command({
    usage: 'roster export <file>',
    summary: 'write the roster as a CSV file, to edit and import again',
    examples: ['loomdex roster export roster.csv'],
    settings: DATABASE,
    async run(settings, context, [file = '']) {
      const roster = await currentRoster(settings, context);
      await writeFiles(dirname(file), [[basename(file), rosterCsv(roster)]], context.signal);
      context.print(`Wrote ${roster.size} nodes to ${file}`);
    },
  }),
];
