// How many rows each ordinary query reads, and how long it takes beside a look-up by id.
import pg from 'pg';
import { startApi } from '../dist/src/api/server.js';
import { chooseNetwork, extensionOf } from '../dist/src/cli/network.js';
import { Database } from '../dist/src/postgres/database.js';
import { pairsOf } from './query-pairs.js';
import { ask } from './support/client.js';
import { fixed, median, printTable } from './support/figures.js';
import { startPostgres } from './support/postgres.js';
import { defer, loomdex, simulatedChain } from './support/processes.js';
import { repeatHistory } from './support/repeat.js';

const SLOWEST_SHOWN = 25;
/** The multiple of a look-up that a page should stay within. */
const GOAL = 5;
const QUIET = { debug() {}, info() {}, warn() {}, error: (_, message) => console.error(message) };

async function indexed({ url, days }) {
  const database = await (await startPostgres())();
  const chain = url ? { url } : await simulatedChain(days);
  await loomdex(['index', '--once'], { POWERLOOM_RPC_URL: chain.url, DATABASE_URL: database.url }).finished();
  await chain.stop?.();
  return database.url;
}

/** The server runs in this process, so that its statements can be seen. The function gives those that `work` causes. */
function watchStatements() {
  const { query } = pg.Client.prototype;
  let seen = [];
  pg.Client.prototype.query = function (statement, ...others) {
    if (/^\s*SELECT/.test(statement.text)) seen.push(statement);
    return query.call(this, statement, ...others);
  };
  return async (work) => {
    seen = [];
    await work();
    return seen.splice(0);
  };
}

/** The rows that a plan took from tables and indexes, also those that it threw away. */
function rowsIn(plan) {
  const own = plan['Relation Name']
    ? (plan['Actual Rows'] +
        (plan['Rows Removed by Filter'] ?? 0) +
        (plan['Rows Removed by Index Recheck'] ?? 0)) *
      plan['Actual Loops']
    : 0;
  return (plan.Plans ?? []).reduce((sum, child) => sum + rowsIn(child), own);
}

async function costOf(database, statements) {
  const cost = { rows: 0, buffers: 0 };
  for (const { text, values } of statements) {
    const explain = { text: `EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ${text}`, values };
    const { rows } = await database.read((session) => session.client.query(explain));
    const [{ Plan: plan }] = rows[0]['QUERY PLAN'];
    cost.rows += rowsIn(plan);
    cost.buffers += plan['Shared Hit Blocks'] + plan['Shared Read Blocks'];
  }
  return cost;
}

export async function pages(options) {
  const opened = await Database.open({
    url: options.databaseUrl ?? (await indexed(options)),
    schema: 'loomdex',
  });
  defer(() => opened.close());
  const network = await chooseNetwork(undefined, opened);
  const database = opened.withNetwork(network);
  if (!options.databaseUrl) {
    if (options.repeat > 1) await repeatHistory(database.options, options.repeat);
    await database.withSession((session) => session.client.query('VACUUM ANALYZE'));
  }
  const api = await startApi({
    database: database.options,
    extension: await extensionOf(network),
    ...{ host: '127.0.0.1', port: 0, dailyPool: 1n, limits: { sqlMilliseconds: 60_000 }, logger: QUIET },
  });
  defer(() => api.close());
  const statementsOf = watchStatements();
  const { pairs, others, lookUp } = await pairsOf(api.url);

  /** A query takes turns with the look-up, so that a slow moment falls on both. */
  async function measure(query) {
    const statements = await statementsOf(() => ask(api.url, query));
    const times = [];
    for (let i = 0; i < options.requests; i++)
      times.push([(await ask(api.url, query)).milliseconds, (await ask(api.url, lookUp)).milliseconds]);
    const [milliseconds, base] = [0, 1].map((i) => median(times.map((pair) => pair[i])) ?? NaN);
    return { query, milliseconds, ratio: milliseconds / base, ...(await costOf(database, statements)) };
  }

  const results = [];
  for (const { group, query } of pairs.filter((pair) => new RegExp(options.only).test(pair.query)))
    results.push({ group, ...(await measure(query)) });
  const spread = (rows, name, digits) => {
    const values = rows.map((row) => row[name]);
    return [median(values), Math.max(...values)].map((value) => fixed(value, digits));
  };
  printTable(
    ['Pages of 100', 'pairs', 'rows, median', 'most', 'times a look-up, median', 'most', `over ${GOAL}`],
    [...new Set(results.map(({ group }) => group)), 'all'].map((group) => {
      const rows = results.filter((result) => [result.group, 'all'].includes(group));
      const over = rows.filter(({ ratio }) => ratio > GOAL).length;
      return [
        group,
        String(rows.length),
        ...spread(rows, 'rows', 0),
        ...spread(rows, 'ratio', 1),
        String(over),
      ];
    }),
  );
  const cells = ({ rows, buffers, milliseconds }) => [fixed(rows, 0), fixed(buffers, 0), fixed(milliseconds)];
  const cost = options.requests > 0 ? 'ratio' : 'rows';
  const costliest = results.toSorted((a, b) => b[cost] - a[cost]).slice(0, SLOWEST_SHOWN);
  printTable(
    ['The costliest pairs', 'rows', 'buffers', 'ms'],
    costliest.map((row) => [row.query, ...cells(row)]),
  );
  const rest = [];
  for (const [name, query] of Object.entries({ 'a look-up': lookUp, ...others }))
    rest.push([name, ...cells(await measure(query))]);
  printTable(['Other queries', 'rows', 'buffers', 'ms'], rest);
}
