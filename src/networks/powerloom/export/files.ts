import { sql } from '../../../postgres/sql.js';
import type { File } from '../../../reports/output.js';
import type { Source } from '../../../reports/source.js';
import { readTallies } from '../../../store/figures/activity.js';
import { chainFiles } from './chain-files.js';
import { logFiles } from './log-files.js';
import { networkFiles } from './network-files.js';
import { nodeFiles } from './node-files.js';
import { participationFiles } from './participation-files.js';

/** Every file of a window. The long ones are read a page at a time, as they are written. */
export async function* exportFiles(source: Source, baselineEpochs?: number): AsyncGenerator<File> {
  // Enough for PostgreSQL to sort a month's epochs without its disk.
  await source.session.run(sql`SET LOCAL work_mem = '64MB'`);
  const tallies = await readTallies(source.session, source.window);
  yield* chainFiles(source);
  yield* logFiles(source);
  yield* participationFiles(source);
  yield* nodeFiles(tallies);
  yield* networkFiles(source, tallies, baselineEpochs);
}

/** As the Python scripts had it. */
export const USUAL_DAYS = { fromDay: 1, toDay: 30 };
