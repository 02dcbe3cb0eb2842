import type { Database } from '../../../src/postgres/database.js';
import { readCheckResults, reportOf } from '../../../src/store/checks/results.js';

export const checksOf = async (database: Database) => (await database.read(readCheckResults)).map(reportOf);

export const failuresOf = async (database: Database) =>
  (await checksOf(database)).flatMap(({ name, failures }) =>
    failures.map((failure) => ({ name, ...failure })),
  );
