import type { Database } from '../../postgres/database.js';
import { isPassingFailure } from '../../postgres/failures.js';
import type { Summary } from '../../postgres/snapshot/manifest.js';
import { checkSnapshot } from '../../postgres/snapshot/reading.js';
import { restoreSnapshot } from '../../postgres/snapshot/restore.js';
import { saveSnapshot } from '../../postgres/snapshot/save.js';
import { messageOf, UserError } from '../../support/errors.js';
import { command, type Context } from '../command.js';
import { connectDatabase, describeEmpty, hasNoDatabase, locateDatabase } from '../connections.js';
import { describeStored } from '../network.js';
import type { ValuesOf } from '../setting.js';
import { DATABASE } from '../settings.js';

/** Neither command migrates first: a backup before an upgrade must hold the schema as it was. */
async function onDatabase(
  settings: ValuesOf<typeof DATABASE>,
  context: Context,
  work: (database: Database) => Promise<Summary>,
): Promise<Summary> {
  const database = await connectDatabase(
    { ...(await locateDatabase(settings, context)), poolSize: 1 },
    context,
  );
  try {
    return await work(database);
  } catch (error) {
    if (context.signal.aborted || !isPassingFailure(error)) throw error;
    throw new UserError(`PostgreSQL failed on the way (${messageOf(error)}): mend that, and run this again.`);
  }
}

const sizeOf = ({ rows, tables }: Summary): string => `${rows.toLocaleString('en')} rows of ${tables} tables`;

export const commands = [
  command({
    usage: 'snapshot save <file>',
    summary: 'write the whole database to one file, while indexing goes on',
    examples: ['loomdex snapshot save backups/monday.snapshot'],
    settings: DATABASE,
    async run(settings, context, [file = '']) {
      if (hasNoDatabase(settings)) throw new UserError(describeEmpty(settings));
      const summary = await onDatabase(settings, context, (database) =>
        saveSnapshot(database, file, context.signal),
      );
      context.print(`Saved ${sizeOf(summary)} to ${file}.`);
    },
  }),
  command({
    usage: 'snapshot restore <file>',
    summary: 'load a snapshot into an empty database',
    examples: [
      'loomdex snapshot restore backups/monday.snapshot --data-dir restored',
      'loomdex snapshot restore backups/monday.snapshot --database-url postgresql://loomdex@localhost/loomdex',
    ],
    settings: DATABASE,
    async run(settings, context, [file = '']) {
      const { signal, logger } = context;
      const { network } = await checkSnapshot(file, signal);
      if (network) await describeStored(network, file);
      const summary = await onDatabase(settings, context, (database) =>
        restoreSnapshot(database, { file, signal, logger }),
      );
      context.print(`Restored ${sizeOf(summary)}, as they were at ${summary.savedAt}.`);
    },
  }),
];
