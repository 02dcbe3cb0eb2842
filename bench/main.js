import { availableParallelism, cpus } from 'node:os';
import { Command, InvalidArgumentError } from 'commander';
import { indexing } from './indexing.js';
import { live } from './live.js';
import { queries } from './queries.js';
import { cleanUp } from './support/processes.js';

function whole(text) {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

const URL_OPTION = ['--url <url>', "an endpoint with mainnet's addresses, in place of the simulated chain"];

const program = new Command('npm run bench --').description(
  'docs/performance.md has the method and the figures.',
);
program
  .command('indexing', { isDefault: true })
  .description('loomdex, the fetch-only floor and Envio, in turn')
  .option(...URL_OPTION)
  .option('--to-block <n>', 'where to stop; the head by default', whole)
  .option('--days <n>', 'days of the simulated chain', whole, 10)
  .option('--latency <ms>', 'added to each request to the simulated chain', whole, 0)
  .option('--runs <n>', 'how often to run each', whole, 3)
  .option('--without <peers...>', 'leave out floor, envio or both', [])
  .action(indexing);
program
  .command('queries')
  .description('query times at 6 and 60 days, at the head and in the past, and the rate against plain Apollo')
  .option(...URL_OPTION)
  .option('--days <n>', 'days of the larger index', whole, 60)
  .action(queries);
program
  .command('live')
  .description('queries while catching up, the time from a new head to a subscriber, and 1,000 subscribers')
  .action(live);

program.hook('preAction', () => {
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}\n`);
});
process.once('SIGINT', () => void cleanUp().then(() => process.exit(130)));
try {
  await program.parseAsync();
} finally {
  await cleanUp();
}
