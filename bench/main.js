import { availableParallelism, cpus } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { atHead, emptyHistory, firstRun } from './calls.js';
import { firstDashboard } from './first-dashboard.js';
import { fullSize } from './full-size.js';
import { live } from './live.js';
import { memory } from './memory.js';
import { polygon } from './polygon.js';
import { powerloom } from './powerloom.js';
import { queries } from './queries.js';
import { pages } from './query-pages.js';
import { printTable } from './support/figures.js';
import { cleanUp } from './support/processes.js';

/** What `npm run bench` runs: the rows of the first table in docs/performance.md. */
const ROWS = [
  'empty-history',
  'at-head',
  'first-run',
  'polygon',
  'powerloom --runs 1 --without floor',
  'powerloom --runs 1 --without floor --latency 50',
  'memory',
  'full-size',
  'first-dashboard',
];

function whole(text) {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

const number = (flag, description, usual) =>
  new Option(`${flag} <n>`, description).argParser(whole).default(usual);
const url = () =>
  new Option('--url <url>', "an endpoint with Powerloom's addresses, in place of the simulated chain");
const networks = (...all) =>
  new Option('--networks <names...>', 'which to measure').choices(all).default(all);
const maxRange = (usual) =>
  number('--max-range', 'the most blocks that the endpoint takes in a log query', usual);
const runs = () => number('--runs', 'how often to run each', 3);
const days = (usual) => number('--days', 'days of the simulated chain', usual);
const without = () =>
  new Option('--without <peers...>', 'peers to leave out').choices(['floor', 'envio']).default([]);
const endpoint = () => [
  networks('polygon', 'livepeer'),
  maxRange(10_000),
  new Option('--no-timestamps', 'logs have no blockTimestamp'),
  new Option('--no-multicall', 'the chain has no Multicall3'),
];

const figures = [];

/** Commander keeps what it has parsed, so each row gets a program of its own. */
function newProgram() {
  const program = new Command('npm run bench --').description(
    'docs/performance.md has the method and the figures.',
  );
  function add(name, description, measure, options = []) {
    const command = program.command(name, { isDefault: name === 'all' }).description(description);
    for (const option of options) command.addOption(option);
    command.action(async (values) => {
      try {
        figures.push(...((await measure(values)) ?? []));
      } finally {
        await cleanUp();
      }
    });
  }
  add('all', 'every row of the table', all);
  add('empty-history', 'calls across blocks with no logs', emptyHistory, [maxRange(2_000)]);
  add('at-head', 'calls a day while following the head', atHead, [
    ...endpoint(),
    number('--hours', 'how long to follow', 24),
  ]);
  add('first-run', 'calls for the first 30 days', firstRun, endpoint());
  add('polygon', 'loomdex, the floor and Envio, in turn', polygon, [days(30), runs(), without()]);
  add('powerloom', 'the same, on a dense chain', powerloom, [
    url(),
    number('--to-block', 'where to stop; the head by default'),
    days(10),
    number('--latency', 'milliseconds added to each request to the simulated chain', 0),
    runs(),
    without(),
  ]);
  add('memory', 'peak memory over a history, and over a tenth of it', memory, [
    networks('polygon', 'livepeer', 'powerloom'),
    days(60),
  ]);
  add('full-size', 'disk and query times for all of Polygon, built with no signatures', fullSize, [
    number('--checkpoints', 'how many', 120_000),
    new Option('--database-url <url>', 'an empty database to build it in and keep, or one that was built so'),
  ]);
  add('first-dashboard', 'from `npm start` to a dashboard with data', firstDashboard, [runs()]);
  add('queries', 'query times at 6 and 60 days, and the rate against plain Apollo', queries, [
    url(),
    days(60),
  ]);
  add('pages', 'rows read, and time, for each pair of an indexed filter and a sort key', pages, [
    url(),
    days(60),
    number('--repeat', 'make the history this many times as long, by copying it in SQL', 1),
    new Option('--database-url <url>', 'an index of any network that is there already; it is only read'),
    number('--requests', 'how often to time each query; 0 only counts rows', 15),
    new Option('--only <pattern>', 'only the pairs whose query matches').default(''),
  ]);
  add('live', 'queries while catching up, and the time from a new head to subscribers', live);
  return program;
}

/** A row that fails does not cost the others their figures. */
async function all() {
  for (const row of ROWS) {
    console.log(`\nnpm run bench -- ${row}`);
    await newProgram()
      .parseAsync(row.split(' '), { from: 'user' })
      .catch((error) => {
        console.error(error);
        figures.push([row, 'failed']);
        process.exitCode = 1;
      });
  }
}

for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => void cleanUp().then(() => process.exit(130)));
await newProgram()
  .hook('preAction', () =>
    console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}\n`),
  )
  .parseAsync();
if (figures.length > 0) printTable(['', 'measured'], figures);
