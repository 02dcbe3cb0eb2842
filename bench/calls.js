// RPC calls with default settings, checks included, as the endpoint counts them.
import { rpc } from './support/client.js';
import { indexOnce } from './support/contest.js';
import { fixed } from './support/figures.js';
import { startPostgres } from './support/postgres.js';
import { loomdex, simulatedStory } from './support/processes.js';

const EMPTY_BLOCKS = 3_500_000;

async function takeCalls(url, what) {
  const calls = await rpc(url, 'bench_takeCalls');
  console.log(`${what}: ${JSON.stringify(calls)}`);
  return Object.values(calls).reduce((sum, count) => sum + count, 0);
}

export async function emptyHistory({ maxRange }) {
  const emptyDatabase = await startPostgres();
  const { url } = await simulatedStory({
    network: 'powerloom',
    leadingBlocks: EMPTY_BLOCKS,
    blockSeconds: 1,
    days: 8,
    emptyBlocks: 200,
    maxRange,
  });
  await indexOnce(url, await emptyDatabase(), ['--to-block', EMPTY_BLOCKS - 1]);
  const what = `Calls across empty history, against one for each ${fixed(maxRange, 0)} blocks`;
  return [[what, `${fixed((await takeCalls(url, what)) / (EMPTY_BLOCKS / maxRange), 2)} ×`]];
}

/** Gives a row for each network, from what `work` makes loomdex do at an endpoint of that network. */
async function eachNetwork({ networks, maxRange, timestamps, multicall }, title, size, work) {
  const emptyDatabase = await startPostgres();
  const rows = [];
  for (const network of networks) {
    const { url, stop } = await simulatedStory({
      network,
      maxRange,
      logTimestamps: timestamps,
      multicall3: multicall,
      ...size,
    });
    const scale = await work(url, await emptyDatabase(), ['--network', network]);
    const what = `${title}: ${network}`;
    rows.push([what, fixed((await takeCalls(url, what)) * scale, 0)]);
    await stop();
  }
  return rows;
}

export function firstRun(options) {
  // A round is shorter than a day, and a late start looks back.
  return eachNetwork(
    options,
    'Calls for a first run of 30 days',
    { days: 50 },
    async (url, database, args) => {
      await indexOnce(url, database, args);
      return 1;
    },
  );
}

export function atHead(options) {
  const size = { days: 3, hiddenSeconds: options.hours * 3600 };
  return eachNetwork(options, 'Calls a day at the head', size, async (url, database, args) => {
    const env = { LOOMDEX_RPC_URL: url, DATABASE_URL: database.url };
    const indexer = loomdex(['index', ...args], env, 'skip-waits.js');
    await indexer.printed(/The time has passed/);
    await indexer.stop();
    const { lag } = await database.row(
      'SELECT chain_head - number AS lag FROM loomdex.indexer_status, loomdex.index_cursor',
    );
    if (lag > 0) throw new Error(`The index ended ${lag} blocks behind the head`);
    return 24 / options.hours;
  });
}
