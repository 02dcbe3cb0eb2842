// Each pair of an indexed filter and a sort key, with values from the middle of the history, where a scan from either end is long.
import { ask } from './support/client.js';

const SORT_KEYS = {
  // On submissions and duties, `blockNumber`, `timestamp` and `day` give the very statement that `id` does.
  submissions: ['id', 'epoch'],
  duties: ['id', 'epoch'],
  epochs: ['id', 'blockNumber', 'day', 'releasedAt', 'assignedAt'],
};

const ranges = (name, value) => [`${name}_gt: ${value}`, `${name}_lt: ${value}`];

function filtersOf(list, { row, nodes, fields }) {
  const { id, blockNumber, timestamp, day, epoch, signer, transactionHash } = row;
  const shared = [...ranges('blockNumber', blockNumber), `day: ${day.id}`, ...ranges('day', day.id)];
  const changed = `_change_block: { number_gte: ${blockNumber} }`;
  const ofNodes = nodes.map((node) => `node: "${node}"`);
  if (list === 'epochs') {
    return [
      ...[...shared, changed, ...ranges('number', epoch.id)],
      ...['releasedAt', 'assignedAt']
        .filter((name) => fields.has(name))
        .flatMap((name) => ranges(name, timestamp)),
      ...(fields.has('status')
        ? ['OPEN', 'MISSED', 'SUBMITTED', 'COMPLETED'].map((status) => `status: ${status}`)
        : []),
      ...ofNodes.map((node) => `submissions_: { ${node} }`),
    ];
  }
  const ofFacts = [
    ...[...shared, ...ranges('id', `"${id}"`), ...ranges('timestamp', timestamp), ...ofNodes],
    ...[`epoch: "${epoch.id}"`, ...ranges('epoch', `"${epoch.id}"`), `node_in: ${JSON.stringify(nodes)}`],
  ];
  if (list === 'duties')
    return [
      ...ofFacts,
      ...['PENDING', 'DONE', 'MISSED'].flatMap((status) => [
        `status: ${status}`,
        `status: ${status}, ${ofNodes[0]}`,
      ]),
    ];
  return [...ofFacts, changed, `signer: "${signer.id}"`, `transactionHash: "${transactionHash}"`];
}

/** A submission from part of the way into a day. */
async function rowOf(url, day) {
  const { data } = await ask(
    url,
    `{ submissions(first: 1000, where: { day: ${day}, epoch_not: null }) {
      id blockNumber timestamp transactionHash day { id } epoch { id } signer { id } } }`,
  );
  return data.submissions.at(-1);
}

/** `lookUp` is the query that the others are compared with. */
export async function pairsOf(url) {
  const { data } = await ask(
    url,
    `{ dayStats(where: { submitted_gt: 0, isClosed: true }) { min { number } max { number } }
       nodes(first: 1000, where: { submitted_gt: 0 }, orderBy: lastSubmittedAt) { id }
       duties(first: 1) { id } __type(name: "Epoch") { fields { name } } }`,
  );
  const [{ min, max }] = data.dayStats;
  const dayAt = (share) => Math.round(min.number + (max.number - min.number) * share);
  const [row, past] = [await rowOf(url, dayAt(0.4)), await rowOf(url, dayAt(0.7))];
  // The node that stopped first, and one that still works.
  const sample = {
    row,
    nodes: [data.nodes[0].id, data.nodes.at(-1).id],
    fields: new Set(data.__type.fields.map(({ name }) => name)),
  };
  const lists = Object.keys(SORT_KEYS).filter((list) => list !== 'duties' || data.duties.length > 0);
  const pairs = lists.flatMap((list) =>
    ['', ...filtersOf(list, sample)].flatMap((filter) =>
      SORT_KEYS[list]
        .filter((key) => list !== 'epochs' || sample.fields.has(key))
        .filter((key) => key === 'id' || !filter.startsWith('submissions_'))
        .flatMap((key) =>
          ['asc', 'desc'].flatMap((direction) =>
            ['', `, block: { number: ${past.blockNumber} }`].map((block) => ({
              group: `${list} by ${key}, ${block ? 'past' : 'head'}`,
              query: `{ ${list}(where: { ${filter} }, orderBy: ${key}, orderDirection: ${direction}${block}) { id blockNumber } }`,
            })),
          ),
        ),
    ),
  );
  const blocks = Array.from({ length: 100 }, (_, i) =>
    Math.round(row.blockNumber + ((past.blockNumber - row.blockNumber) * i) / 100),
  );
  const aliases = (fields) =>
    `{ ${blocks.map((number) => `b${number}: node(id: "${sample.nodes[1]}", block: { number: ${number} }) { ${fields} }`).join(' ')} }`;
  const latency = sample.fields.has('assignedAt') && {
    "30 days' latency": '{ days(first: 30, orderBy: number, orderDirection: desc) { latency { p95 } } }',
    "30 days' participation": `{ participation(fromDay: ${max.number - 29}) { latency { p95 } } }`,
    "all days' participation": '{ participation { missedRate latency { p95 } } }',
    'a CID that no batch has': '{ submissions(where: { batchCid: "bafkreinothing" }) { id } }',
  };
  const others = {
    '100 blocks of a stake': aliases('stake'),
    '100 blocks of a count': aliases('submitted'),
    "a node's first of each day": `{ days { submissions(first: 1, where: { node: "${sample.nodes[0]}" }) { id } } }`,
    'counts by node': '{ submissionStats(groupBy: [node]) { count } }',
    "a day's p95 latency by node": `{ submissionStats(where: { day: ${row.day.id} }, groupBy: [node]) { percentile(p: 95) { latencySeconds } } }`,
    "a node's newest epochs by time, which no index serves": `{ epochs(where: { submissions_: { node: "${sample.nodes[0]}" } }, orderBy: releasedAt, orderDirection: desc) { id } }`,
    ...latency,
  };
  return { pairs, others, lookUp: `{ submission(id: "${row.id}") { id blockNumber } }` };
}
