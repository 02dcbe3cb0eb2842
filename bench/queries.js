import { deepStrictEqual } from 'node:assert/strict';
import { CASES, LISTS, sampleOf } from './query-cases.js';
import { ask, post } from './support/client.js';
import { fixed, median, p95, printTable } from './support/figures.js';
import { startPostgres } from './support/postgres.js';
import { loomdex, node, served, simulatedChain } from './support/processes.js';

const [WARM_UP, REQUESTS] = [50, 300];
const [CLIENTS, RATE_SECONDS, RATE_ROUNDS] = [20, 4, 3];
const SMALL_DAYS = 6;

async function load(database, rpcUrl, flags) {
  await loomdex(['index', '--once', ...flags], {
    POWERLOOM_RPC_URL: rpcUrl,
    DATABASE_URL: database.url,
  }).finished();
  // What autovacuum would do within a minute, so that it does not do it in the middle of a measurement.
  await database.row('VACUUM ANALYZE');
  return (await served(loomdex(['serve', '--port', 0], { DATABASE_URL: database.url }))).url;
}

/** The p95 of one case on each target. The targets take turns, so that a slow moment falls on all alike. */
async function timesOf({ query, variables }, targets) {
  const times = targets.map(() => []);
  for (let i = -WARM_UP; i < REQUESTS; i++) {
    for (const [t, { url, sample, block }] of targets.entries()) {
      const { data, milliseconds } = await ask(url, query, { ...variables(sample), block: block?.() });
      const [answer] = Object.values(data);
      if (answer === null || answer.length === 0) throw new Error(`An empty answer to ${query}`);
      if (i >= 0) times[t].push(milliseconds);
    }
  }
  return times.map(p95);
}

async function rateOf(url, query) {
  const endAt = performance.now() + RATE_SECONDS * 1000;
  let answers = 0;
  async function client() {
    for (; performance.now() < endAt; answers++) {
      const text = await post(`${url}/graphql`, { query });
      if (!text.startsWith('{"data":{"submissions":[{')) throw new Error(text.slice(0, 500));
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return answers / RATE_SECONDS;
}

async function compareRates(url, database) {
  const plain = await served(
    node('bench/peers/plain-apollo.js', [], { env: { DATABASE_URL: database.url, NODE_ENV: 'production' } }),
  );
  const rows = [];
  for (const [name, query] of Object.entries(LISTS)) {
    deepStrictEqual((await ask(plain.url, query)).data, (await ask(url, query)).data);
    const rounds = [];
    for (let round = 0; round <= RATE_ROUNDS; round++)
      rounds.push([await rateOf(url, query), await rateOf(plain.url, query)]);
    const [ours, theirs] = [0, 1].map((i) => median(rounds.slice(1).map((round) => round[i])));
    rows.push([name, fixed(ours, 0), fixed(theirs, 0), fixed(ours / theirs, 2)]);
  }
  printTable([`100 rows to ${CLIENTS} clients, requests/s`, 'loomdex', 'plain', 'ratio'], rows);
}

export async function queries(options) {
  const emptyDatabase = await startPostgres();
  const chain = options.url ? { url: options.url } : await simulatedChain(options.days);
  const [large, small] = [await emptyDatabase(), await emptyDatabase()];
  const url = await load(large, chain.url, []);
  const { data } = await ask(url, `{ days(first: 1000) { startBlock endBlock } _meta { block { number } } }`);
  // Both indexes end equally far into their open day.
  const intoDay = data._meta.block.number - data.days.at(-1).startBlock;
  const smallUrl = await load(small, chain.url, ['--to-block', data.days[SMALL_DAYS].startBlock + intoDay]);
  await chain.stop?.();

  // Any block of the last closed day: the later in its day, the more a past block has to count.
  const { startBlock, endBlock } = data.days.at(-2);
  let step = 0;
  const pastBlock = () => ({ number: startBlock + ((step += 7919) % (endBlock - startBlock)) });
  const targets = [
    { url, sample: await sampleOf(url) },
    { url, sample: await sampleOf(url, { number: startBlock }), block: pastBlock },
    { url: smallUrl, sample: await sampleOf(smallUrl) },
  ];
  const rows = [];
  for (const queryCase of CASES) {
    const [head, past, few] = await timesOf(queryCase, targets);
    const bySize = queryCase.growsWithDays ? ['', ''] : [fixed(few), fixed(head / few, 2)];
    rows.push([queryCase.name, fixed(head), fixed(past), fixed(past / head, 2), ...bySize]);
  }
  printTable(
    [`p95 in ms, ${data.days.length - 1} days`, 'head', 'past', 'ratio', `${SMALL_DAYS} days`, 'ratio'],
    rows,
  );
  await compareRates(url, large);
}
