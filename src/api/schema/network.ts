import type { GraphQLResolveInfo } from 'graphql';
import { Ctx, Field, FieldResolver, Info, Int, ObjectType, Query, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { Epoch } from '../../model/epoch.js';
import { Node, STAKING_STATUSES } from '../../model/node.js';
import { BigIntScalar, BytesScalar } from '../../model/scalars.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { rowsOf } from '../../store/sources/rows.js';
import { type Freshness, freshnessOf } from '../../store/status.js';
import type { View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { parseQuery } from '../query/parse-query.js';
import type { RequestContext } from '../request/context.js';
import { findRows, loadRow } from '../request/rows.js';
import { BlockArg, type BlockArgument, viewFor } from './block.js';
import { graphqlEnum } from './value-types.js';

const IndexState = graphqlEnum('IndexState', 'How the index stands to the chain.', {
  EMPTY: 'No indexer has reached the chain yet.',
  CATCHING_UP: 'It is working through older blocks.',
  LIVE: 'It follows the head of the chain.',
  STALE: 'No indexer has heard from the chain lately.',
});

@ObjectType({ description: 'What stake and rewards are counted in.', simpleResolvers: true })
class Token {
  @Field(() => String, { description: 'Its symbol.' })
  symbol!: string;

  @Field(() => Int, { description: 'An amount is in units of ten to the minus this.' })
  decimals!: number;
}

@ObjectType({
  description: 'What nodes earn in a second token, beside their rewards.',
  simpleResolvers: true,
})
class Fees {
  @Field(() => Token, { description: 'What fees are counted in.' })
  token!: Token;

  @Field(() => [String], { description: 'The kinds of Payout whose `amount` is in that token.' })
  payouts!: readonly string[];
}

@ObjectType({
  description: "What the network's own people call things, in the singular.",
  simpleResolvers: true,
})
class Words {
  @Field(() => String, { description: 'For a Node.' })
  node!: string;

  @Field(() => String, { description: 'For an Epoch.' })
  epoch!: string;

  @Field(() => String, { description: 'For a Day.' })
  day!: string;

  @Field(() => String, { description: 'For a Submission.' })
  submission!: string;
}

@ObjectType({ description: 'The network and its validators as a whole.', simpleResolvers: true })
export class Network {
  @Field(() => String, { description: 'Its name, as in `--network`.' })
  name!: string;

  @Field(() => String, { description: 'Its name for people.' })
  title!: string;

  @Field(() => Token, { description: 'What its stake and rewards are counted in.' })
  token!: Token;

  @Field(() => Fees, { nullable: true, description: 'Its fees. Null if it has no second token.' })
  fees?: Fees;

  @Field(() => Words, { description: 'Its own words for the shared entities.' })
  words!: Words;

  @Field(() => Int, { description: "The chain's id." })
  chainId!: number;

  @Field(() => BytesScalar, { description: "The contract that, with the chain's id, names this deployment." })
  mainContract!: string;

  @Field(() => Boolean, { description: "Whether this is the demo's simulated chain." })
  isSimulated!: boolean;

  @Field(() => Int, { description: 'Nodes whose status is ACTIVE.' })
  activeNodeCount!: number;

  @Field(() => BigIntScalar, {
    description: "The operators' own stake in the nodes that are ACTIVE or MINTED.",
  })
  activeStake!: bigint;

  @Field(() => BigIntScalar, { description: "The operators' own stake that has not been claimed back." })
  totalStake!: bigint;

  @Field(() => BigIntScalar, { description: 'Chain time, by which epochs are missed and nodes unbond.' })
  timestamp!: number;

  @Field(() => Int, { nullable: true, description: 'The last indexed block that cannot be reorganised.' })
  finalizedBlock!: number | null;

  @Field(() => Int, { description: 'The newest block that the indexer has seen, whatever `block` says.' })
  chainHead!: number;

  @Field(() => Int, { description: 'The last indexed block, whatever `block` says.' })
  indexedBlock!: number;

  @Field(() => Int, { description: 'How many blocks the index is behind `chainHead`.' })
  lagBlocks!: number;

  @Field(() => Int, { description: 'The same in seconds of chain time.' })
  lagSeconds!: number;

  @Field(() => Int, { nullable: true, description: 'How long ago an indexer last heard from the chain.' })
  secondsSinceContact!: number | null;

  @Field(() => IndexState, { description: 'How the index stands to the chain now.' })
  indexState!: string;

  @Field(() => Boolean, { description: 'Whether `indexState` is LIVE, as the route /ready reports.' })
  isReady!: boolean;

  view!: View;
}

type Registry = Pick<Network, 'activeNodeCount' | 'activeStake' | 'totalStake'>;

function registrySql(view: View): Sql {
  return sql`
    SELECT count(*) FILTER (WHERE status = 'ACTIVE') AS "activeNodeCount",
           coalesce(sum(stake) FILTER (WHERE status = ANY(${STAKING_STATUSES})), 0) AS "activeStake",
           coalesce(sum(stake) FILTER (WHERE status <> 'WITHDRAWN'), 0) AS "totalStake"
    FROM ${rowsOf(Node, view, ['status'])} n`;
}

function progressOf({
  ready,
  state,
  ...lag
}: Freshness): typeof lag & Pick<Network, 'isReady' | 'indexState'> {
  return { ...lag, isReady: ready, indexState: state.toUpperCase().replace('-', '_') };
}

@Resolver(() => Network)
export class NetworkResolver {
  @Query(() => Network, { description: 'The network as a whole, and how far indexing has come.' })
  async network(
    @BlockArg() block: BlockArgument,
    @Ctx() context: RequestContext,
  ): Promise<Readonly<Network>> {
    const deployment = await context.deployment();
    if (!deployment) {
      throw new UserError(
        'Nothing has been indexed into this database yet: run `loomdex index` or `loomdex start`.',
      );
    }
    const view = await viewFor(context, block);
    const status = await context.status();
    const registry = (await context.memo(`registry ${view.block}`, () =>
      context.read((session) => session.first<Registry>(registrySql(view))),
    )) as Registry;
    return {
      ...registry,
      ...progressOf(freshnessOf(await context.head(), status)),
      chainId: deployment.chainId,
      ...view.model.network,
      mainContract: deployment.mainContract,
      isSimulated: deployment.isSimulated,
      timestamp: view.now,
      finalizedBlock: view.finalizedBlock,
      view,
    };
  }

  @FieldResolver(() => Day, { nullable: true, description: 'The open day.' })
  currentDay(
    @Root() { view }: Network,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Day | null> | null {
    return view.day && loadRow(context, view, Day, view.day.id, info);
  }

  @FieldResolver(() => Epoch, { nullable: true, description: 'The epoch with the highest number.' })
  async currentEpoch(
    @Root() { view }: Network,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Epoch | undefined> {
    const newest = parseQuery(view.model.of(Epoch), { orderBy: 'id', orderDirection: 'desc', first: 1 }, 0);
    return (await findRows<Epoch>(context, view, newest, info))[0];
  }
}
