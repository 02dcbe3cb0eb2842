// The part of graph-node's status API that frontends poll to tell whether their data is fresh.
// A server has one index, so it answers for any subgraph name, as /subgraphs/name/<any> does.
import { buildSchema, type GraphQLSchema } from 'graphql';
import { sql } from '../postgres/sql.js';
import { blockOfSql } from '../store/positions.js';
import { freshnessOf } from '../store/status.js';
import { LimitError } from './limits.js';
import type { RequestContext } from './request/context.js';

const TYPES = `
  scalar BigInt
  scalar Bytes

  type Query {
    indexingStatusForCurrentVersion(subgraphName: String!): SubgraphIndexingStatus
    indexingStatusForPendingVersion(subgraphName: String!): SubgraphIndexingStatus
    indexingStatusesForSubgraphName(subgraphName: String!): [SubgraphIndexingStatus!]!
    indexingStatuses(subgraphs: [String!]): [SubgraphIndexingStatus!]!
  }

  type SubgraphIndexingStatus {
    "As _meta.deployment."
    subgraph: String!
    "Whether the index has reached the last chain head that was seen."
    synced: Boolean!
    health: Health!
    fatalError: SubgraphError
    "The first 1000 logs that could not be understood."
    nonFatalErrors: [SubgraphError!]!
    chains: [ChainIndexingStatus!]!
    node: String
  }

  enum Health { healthy unhealthy failed }
  type SubgraphError { message: String! block: Block handler: String deterministic: Boolean! }
  type Block { number: BigInt! "Null unless the block is the indexed one." hash: Bytes }
  ${['interface ChainIndexingStatus', 'type EthereumIndexingStatus implements ChainIndexingStatus']
    .map(
      (type) => `${type} {
        "The chain's id, as in eip155:1."
        network: String!
        chainHeadBlock: Block
        earliestBlock: Block
        latestBlock: Block
        lastHealthyBlock: Block
      }`,
    )
    .join('\n')}`;

/** Each status counts as this many rows, which bounds what aliases can ask for. */
const MOST_ERRORS = 1000;

/** The failure's own words may name a host. */
const HELD_UP = { message: 'Indexing is held up: `loomdex status` gives the cause.', deterministic: false };

/** One status, or none until indexing starts. */
async function readStatuses(context: RequestContext): Promise<object[]> {
  const [deployment, head, status] = await Promise.all([
    context.deployment(),
    context.head(),
    context.status(),
  ]);
  if (!deployment) return [];
  const errors = await context.read((session) =>
    session.rows<{ message: string; handler: string; number: number }>(
      sql`SELECT message, event AS handler, ${blockOfSql(sql`id`)} AS number FROM indexing_errors ORDER BY id LIMIT ${MOST_ERRORS}`,
    ),
  );
  const blockAt = (number: number): object => ({
    number: String(number),
    hash: number === head.block ? head.hash : null,
  });
  const { chainHead } = freshnessOf(head, status);
  const isHeldUp = status?.failure != null;
  const chain = {
    __typename: 'EthereumIndexingStatus',
    network: `eip155:${deployment.chainId}`,
    chainHeadBlock: status && blockAt(chainHead),
    earliestBlock: blockAt(deployment.fromBlock),
    latestBlock: blockAt(head.block),
    lastHealthyBlock: errors[0] && blockAt(errors[0].number - 1),
  };
  const healthOfLogs = errors.length > 0 ? 'unhealthy' : 'healthy';
  return [
    {
      subgraph: `${deployment.chainId}:${deployment.mainContract}`,
      // A stale status says nothing of the distance, and graph-node's `synced` stays true once it is.
      synced: freshnessOf(head, status && { ...status, secondsSinceContact: 0 }).ready,
      health: isHeldUp ? 'failed' : healthOfLogs,
      fatalError: isHeldUp ? HELD_UP : null,
      nonFatalErrors: errors.map((error) => ({
        ...error,
        block: blockAt(error.number),
        deterministic: true,
      })),
      chains: [chain],
    },
  ];
}

export function indexNodeSchema(): GraphQLSchema {
  const schema = buildSchema(TYPES);
  for (const field of Object.values(schema.getQueryType()?.getFields() ?? {})) {
    if (field.name === 'indexingStatusForPendingVersion') continue;
    field.resolve = async (_root, _args, context: RequestContext) => {
      const statuses = await context.memo('indexing statuses', () => readStatuses(context));
      if (!context.admit(MOST_ERRORS)) throw new LimitError('rows', context.limits.rows);
      return field.name === 'indexingStatusForCurrentVersion' ? statuses[0] : statuses;
    };
  }
  return schema;
}
