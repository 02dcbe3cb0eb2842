import { expect, it } from 'vitest';
import { isPassingFailure } from '../../src/postgres/failures.js';
import { sql } from '../../src/postgres/sql.js';
import { overLine } from '../support/database-line.js';
import { scratchDatabase } from '../support/tables.js';

const ask = (database, statement = sql`SELECT 1 AS answer`) =>
  database.withSession((session) => session.first(statement));

// Each case takes some seconds of waiting, so they run side by side.
it('gives up a statement on a silent line, but not one that is merely slow', async () => {
  const database = await scratchDatabase();
  async function onSilentLine(work, { isServerThere = true } = {}) {
    const line = await overLine(database);
    line.goSilentAfter(/answer/);
    if (!isServerThere) line.refuseNewConnections();
    return work(line.database).catch((error) => [error.message, isPassingFailure(error)]);
  }
  const throughTypeOrm = (database) => database.write(({ manager }) => manager.query('SELECT 1 AS answer'));
  const outcomes = await Promise.all([
    onSilentLine(ask),
    onSilentLine(throughTypeOrm),
    onSilentLine(ask, { isServerThere: false }),
    ask(database, sql`SELECT 1 AS answer FROM pg_sleep(12)`),
  ]);
  const givenUp = ['the database does not answer', true];
  expect(outcomes).toEqual([givenUp, givenUp, givenUp, { answer: 1 }]);
});

it('closes while the line is silent', async () => {
  const line = await overLine(await scratchDatabase());
  const session = await line.database.connect();
  line.goSilent();
  await session.discard();
  await line.database.close();
  expect(line.database.dataSource.isInitialized).toBe(false);
});
