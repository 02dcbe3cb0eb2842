import { ask } from './support/client.js';
import { fixed, p95 } from './support/figures.js';
import { buildPolygon } from './support/full-polygon.js';
import { databaseAt, startPostgres } from './support/postgres.js';
import { loomdex, served } from './support/processes.js';

const REQUESTS = 60;
const NEWEST = 'orderBy: id, orderDirection: desc';

const QUERIES = {
  "a node's page": `query($id: ID!, $from: Int!) { node(id: $id) {
    status owner stake delegatedStake commissionBps signers { id isAuthorized }
    performance(lastEpochs: 700) { due missed rate rank }
    duties(first: 100, ${NEWEST}) { status timestamp epoch { number missedCount } }
    nodeDays(where: { day_gte: $from }) { day { date } due missed earned }
    snapshots(first: 100, ${NEWEST}) { timestamp stake delegatedStake commissionBps }
    unbondings(first: 20, ${NEWEST}) { amount endsAt status }
  } }`,
  "all nodes' performance, last 700 checkpoints":
    '{ nodes(first: 1000) { id performance(lastEpochs: 700) { due missed rate } } }',
  "all nodes' performance, last 30 days":
    'query($from: Int!) { nodes(first: 1000) { id performance(fromDay: $from) { due missed rate } } }',
  "all nodes' performance, all of history": '{ nodes(first: 1000) { id performance { due missed rate } } }',
};

export async function fullSize({ checkpoints: wanted, databaseUrl }) {
  const database = databaseUrl ? databaseAt(databaseUrl) : await (await startPostgres())();
  if (!(await database.row("SELECT to_regclass('loomdex.epochs') AS built")).built) {
    await buildPolygon(database.url, wanted);
    await database.row('VACUUM ANALYZE');
  }
  const { checkpoints } = await database.row('SELECT count(*)::integer AS checkpoints FROM loomdex.epochs');
  const { bytes } = await database.row('SELECT pg_database_size(current_database())::float8 AS bytes');
  const label = `Polygon, ${fixed(checkpoints, 0)} checkpoints`;
  const figures = [[`${label}: disk`, `${fixed(bytes / 1e9, 2)} GB`]];

  const { url } = await served(loomdex(['serve', '--port', 0], { DATABASE_URL: database.url }));
  const { nodes, network } = (
    await ask(url, '{ nodes(first: 1000) { id } network { currentDay { number } } }')
  ).data;
  for (const [name, query] of Object.entries(QUERIES)) {
    const times = [];
    // Every third node, so those that left long ago are among them. The first few requests warm the server up.
    for (let request = -5; request < REQUESTS; request++) {
      const variables = {
        id: nodes.at((request * 3) % nodes.length).id,
        from: network.currentDay.number - 30,
      };
      const { milliseconds } = await ask(url, query, variables);
      if (request >= 0) times.push(milliseconds);
    }
    figures.push([`${label}: ${name}, p95`, `${fixed(p95(times))} ms`]);
  }
  return figures;
}
