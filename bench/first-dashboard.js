import { ask } from './support/client.js';
import { fixed, median } from './support/figures.js';
import { pathOf, scratchFolder, served, start, until } from './support/processes.js';

const QUERY = '{ nodes(first: 1) { id } days(first: 1, where: { isClosed: true }) { number } }';

/** From `npm start`, with no data folder yet, until the page is served and the API has nodes and a closed day. */
export async function firstDashboard({ runs }) {
  const times = [];
  for (let run = 0; run < runs; run++) {
    const startedAt = performance.now();
    const args = ['start', '--', '--port', '0', '--data-dir', scratchFolder()];
    const server = start('npm', args, { cwd: pathOf(''), env: { HOME: process.env.HOME } });
    const { url, stop } = await served(server, /(?<=dashboard at )http:\/\/[\w.]+:\d+(?=\D)/i);
    await until(async () => {
      const { nodes, days } = (await ask(url, QUERY)).data;
      return nodes.length > 0 && days.length > 0;
    });
    if (!(await fetch(url)).ok) throw new Error('The dashboard is not served');
    times.push((performance.now() - startedAt) / 1000);
    await stop();
  }
  return [['From `npm start` to a dashboard with data', `${fixed(median(times))} s`]];
}
