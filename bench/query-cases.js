// Each case draws new variables for every request, so that no one row or page stays warm.
import { Random } from '../dist/src/simulator/random.js';
import { ask } from './support/client.js';

const random = new Random(1);
const ROW = 'id kind timestamp blockNumber transactionHash batchCid';
const AT = 'block: $block';

/** What there is to ask about in the index, up to a block. */
export async function sampleOf(url, block) {
  const { data } = await ask(
    url,
    `query ($block: Block_height) {
      nodes(${AT}, where: { submitted_gt: 100 }) { id }
      days(${AT}, first: 1000, where: { isClosed: true }) { number submissions(first: 5, skip: 50) { id transactionHash epoch { id } } }
    }`,
    { block },
  );
  const submissions = data.days.flatMap((day) => day.submissions).filter(({ epoch }) => epoch);
  const cursors = [];
  for (const { id } of submissions.slice(-5)) {
    const page = await ask(
      url,
      `query ($id: ID) { submissionsConnection(first: 1, where: { id_gt: $id }) { edges { cursor } } }`,
      { id },
    );
    cursors.push(page.data.submissionsConnection.edges[0].cursor);
  }
  return { nodes: data.nodes.map(({ id }) => id), submissions, cursors, lastDay: data.days.at(-1).number };
}

const lastDays =
  (count) =>
  ({ lastDay }) => ({ from: Math.max(1, lastDay - count + 1) });
const REWARDS = `query ($block: Block_height, $from: Int) { nodes(${AT}) {
  id rewards(fromDay: $from) { amount daysActive outstanding } reliability(fromDay: $from) { uptime consistencyScore } } }`;
const DAYS = `query ($block: Block_height, $from: Int) { days(${AT}, where: { number_gte: $from, isClosed: true }) {
  number epochCount submitted completed nodeDays { node { id } submitted completed } } }`;
const PARTICIPATION = `query ($block: Block_height, $from: Int) { participation(${AT}, fromDay: $from) {
  epochsAssigned epochsMissed missedRate latency { mean median p95 p99 } } }`;

/** `growsWithDays` marks answers that are larger at 60 days than at 6. */
export const CASES = [
  {
    name: 'a submission by id',
    query: `query ($block: Block_height, $id: ID!) { submission(${AT}, id: $id) { ${ROW} } }`,
    variables: ({ submissions }) => ({ id: random.pick(submissions).id }),
  },
  {
    name: 'an epoch by id',
    query: `query ($block: Block_height, $id: ID!) { epoch(${AT}, id: $id) { id status releasedAt latencySeconds } }`,
    variables: ({ submissions }) => ({ id: random.pick(submissions).epoch.id }),
  },
  {
    name: 'a node by id, with its counts',
    query: `query ($block: Block_height, $id: ID!) { node(${AT}, id: $id) { id owner status submitted completed } }`,
    variables: ({ nodes }) => ({ id: random.pick(nodes) }),
  },
  {
    name: "a node's latest 100, with signer and epoch",
    query: `query ($block: Block_height, $node: String) {
      submissions(${AT}, where: { node: $node }, orderBy: timestamp, orderDirection: desc) {
        ${ROW} signer { id isAuthorized } epoch { number status } } }`,
    variables: ({ nodes }) => ({ node: random.pick(nodes) }),
  },
  {
    name: 'a deep page by id_gt',
    query: `query ($block: Block_height, $id: ID) { submissions(${AT}, where: { id_gt: $id }) { ${ROW} } }`,
    variables: ({ submissions }) => ({ id: random.pick(submissions).id }),
  },
  {
    name: 'a deep page by cursor',
    query: `query ($block: Block_height, $after: String) {
      submissionsConnection(${AT}, first: 100, after: $after) { edges { node { ${ROW} } } pageInfo { endCursor } } }`,
    variables: ({ cursors }) => ({ after: random.pick(cursors) }),
  },
  {
    name: 'by transaction hash',
    query: `query ($block: Block_height, $hash: Bytes) { submissions(${AT}, where: { transactionHash: $hash }) { ${ROW} } }`,
    variables: ({ submissions }) => ({ hash: random.pick(submissions).transactionHash }),
  },
  {
    name: 'the latest 100 missed epochs',
    query: `query ($block: Block_height) {
      epochs(${AT}, where: { status: MISSED }, orderBy: number, orderDirection: desc) { number releasedAt } }`,
    variables: () => ({}),
  },
  {
    name: "all nodes, 30 days' rewards and reliability",
    query: REWARDS,
    variables: lastDays(30),
    growsWithDays: true,
  },
  { name: '60 days with their nodeDays', query: DAYS, variables: lastDays(60), growsWithDays: true },
  { name: "30 days' participation", query: PARTICIPATION, variables: lastDays(30), growsWithDays: true },
  { name: "all nodes, 5 days' rewards and reliability", query: REWARDS, variables: lastDays(5) },
  { name: '5 days with their nodeDays', query: DAYS, variables: lastDays(5) },
  { name: "5 days' participation", query: PARTICIPATION, variables: lastDays(5) },
];

export const LISTS = {
  '5 fields': '{ submissions { id kind timestamp transactionHash batchCid } }',
  'all 8 fields': `{ submissions { ${ROW} epochNumber logIndex } }`,
};
