import { blockOf } from '../dist/src/rules/position.js';
import { rpc } from './support/client.js';
import { contest, indexOnce, runEnvio } from './support/contest.js';
import { fixed } from './support/figures.js';
import { node, simulatedChain } from './support/processes.js';

async function runLoomdex(job, database) {
  const result = await indexOnce(job.url, database, ['--to-block', job.toBlock]);
  const { first, ...counts } = await database.row(`
    WITH logs AS (
      SELECT id FROM loomdex.submissions UNION ALL SELECT id FROM loomdex.day_starts
      UNION ALL SELECT id FROM loomdex.epoch_releases UNION ALL SELECT id FROM loomdex.epoch_assignments)
    SELECT count(*)::integer AS logs, min(id) AS first,
           (SELECT count(*)::integer FROM loomdex.submissions) AS submissions,
           (SELECT count(day_id)::integer FROM loomdex.epochs) AS epochs
    FROM logs`);
  // The peers are spared the empty blocks that loomdex finds its own way through.
  job.fromBlock = blockOf(Number(first));
  return { ...result, counts };
}

async function runFloor({ url, fromBlock, toBlock }) {
  const { seconds, output } = await node('bench/peers/powerloom-floor.js', [
    url,
    fromBlock,
    toBlock,
  ]).finished();
  return { seconds, counts: { logs: JSON.parse(output).logs } };
}

export async function powerloom(options) {
  const url = options.url ?? (await simulatedChain(options.days, options.latency)).url;
  const toBlock = options.toBlock ?? Number(await rpc(url, 'eth_blockNumber'));
  const job = { url, toBlock, chainId: Number(await rpc(url, 'eth_chainId')) };
  const { ours, floorTime, envioSpeed } = await contest(
    {
      loomdex: (database) => runLoomdex(job, database),
      floor: () => runFloor(job),
      envio: async (database) => ({
        seconds: await runEnvio('powerloom.yaml', job, database),
        counts: await database.row(`
          SELECT (SELECT count(*)::integer FROM "Submission") AS submissions,
                 (SELECT count(*)::integer FROM "Epoch") AS epochs`),
      }),
    },
    options,
  );
  const what = `Powerloom, ${options.url ? 'at --url' : `${options.days} days, ${options.latency} ms of latency`}`;
  return [
    [`${what}: times Envio's speed`, envioSpeed],
    [`${what}: times the floor's time`, floorTime],
    [`${what}: peak memory`, `${fixed(Math.max(...ours.map(({ megabytes }) => megabytes)), 0)} MB`],
  ];
}
