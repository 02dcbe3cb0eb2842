import { rpc } from './support/client.js';
import { contest, indexOnce, runEnvio } from './support/contest.js';
import { node, simulatedStory } from './support/processes.js';

export async function polygon(options) {
  const { days } = options;
  const { url } = await simulatedStory({
    network: 'polygon',
    days,
    maxRange: 10_000,
    logTimestamps: true,
    presign: true,
  });
  const [chainId, toBlock] = [
    Number(await rpc(url, 'eth_chainId')),
    Number(await rpc(url, 'eth_blockNumber')),
  ];
  const { floorTime, envioSpeed } = await contest(
    {
      loomdex: async (database) => ({
        ...(await indexOnce(url, database, ['--network', 'polygon', '--since', 'all'])),
        counts: await database.row('SELECT count(*)::integer AS checkpoints FROM loomdex.epochs'),
      }),
      async floor() {
        const { seconds, output } = await node('bench/peers/polygon-floor.js', [url, toBlock]).finished();
        return { seconds, counts: { checkpoints: JSON.parse(output).checkpoints } };
      },
      envio: async (database) => ({
        seconds: await runEnvio('polygon.yaml', { url, chainId, fromBlock: 1, toBlock }, database),
        counts: await database.row('SELECT count(*)::integer AS checkpoints FROM "Checkpoint"'),
      }),
    },
    options,
  );
  return [
    [`Polygon, ${days} days: times the floor's time`, floorTime],
    [`Polygon, ${days} days: times Envio's speed`, envioSpeed],
  ];
}
