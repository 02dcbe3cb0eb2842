import { indexOnce } from './support/contest.js';
import { fixed } from './support/figures.js';
import { startPostgres } from './support/postgres.js';
import { simulatedChain, simulatedStory } from './support/processes.js';

const CHAINS = {
  powerloom: (days) => simulatedChain(days),
  polygon: (days) => simulatedStory({ network: 'polygon', days, logTimestamps: true }),
  livepeer: (days) => simulatedStory({ network: 'livepeer', days, logTimestamps: true }),
};

/** The peak of the whole process, threads included, over a history and over a tenth of it. */
export async function memory({ networks, days }) {
  const emptyDatabase = await startPostgres();
  const rows = [];
  for (const network of networks) {
    for (const length of [Math.ceil(days / 10), days]) {
      const [{ url, stop }, database] = [await CHAINS[network](length), await emptyDatabase()];
      const { megabytes } = await indexOnce(url, database, ['--network', network, '--since', 'all']);
      await Promise.all([stop(), database.drop()]);
      rows.push([`Peak memory, ${length} days: ${network}`, `${fixed(megabytes, 0)} MB`]);
    }
  }
  return rows;
}
