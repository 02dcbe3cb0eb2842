import type { GraphQLResolveInfo } from 'graphql';
import { Ctx, Field, FieldResolver, Info, Int, ObjectType, Query, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { Epoch } from '../../model/epoch.js';
import { NodePrice } from '../../model/facts.js';
import { Node } from '../../model/node.js';
import { BigIntScalar, BytesScalar } from '../../model/scalars.js';
import { UnbondingPeriod } from '../../model/unbonding-period.js';
import { enumOf } from '../../model/value-types.js';
import { rowsOf } from '../../store/sources/rows.js';
import { type Sql, sql } from '../../postgres/sql.js';
import { type Freshness, freshnessOf } from '../../store/status.js';
import type { View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { parseQuery } from '../query/parse-query.js';
import type { RequestContext } from '../request/context.js';
import { findRows, loadRow } from '../request/rows.js';
import { BlockArg, type BlockArgument, viewFor } from './block.js';

const IndexState = enumOf('IndexState', 'How the index stands to the chain.', {
  EMPTY: 'No indexer has reached the chain yet.',
  CATCHING_UP: 'It is working through older blocks.',
  LIVE: 'It follows the head of the chain.',
  STALE: 'No indexer has heard from the chain lately.',
}).graphql;

@ObjectType({ description: 'The market and its validators as a whole.', simpleResolvers: true })
class Network {
  @Field(() => Int, { description: "The chain's id." })
  chainId!: number;

  @Field(() => BytesScalar, { description: 'The market that is indexed.' })
  dataMarket!: string;

  @Field(() => Boolean, { description: "Whether this is the demo's simulated chain." })
  isSimulated!: boolean;

  @Field(() => Int, { description: 'Nodes whose status is ACTIVE.' })
  activeNodeCount!: number;

  @Field(() => BigIntScalar, { description: 'The stake of the nodes that are not burned, in wei.' })
  activeStake!: bigint;

  @Field(() => BigIntScalar, { description: 'The stake that has not been claimed back, in wei.' })
  totalStake!: bigint;

  @Field(() => BigIntScalar, { description: 'The price of a node, in wei.' })
  minimumStake!: bigint;

  @Field(() => BigIntScalar, { description: 'The cooldown between a burn and its claim, in seconds.' })
  unbondingPeriod!: bigint;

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

type Registry = Pick<Network, 'activeNodeCount' | 'activeStake' | 'totalStake'> & {
  price: bigint | null;
  cooldown: bigint | null;
};

function registrySql(view: View): Sql {
  return sql`
    SELECT count(*) FILTER (WHERE status = 'ACTIVE') AS "activeNodeCount",
           coalesce(sum(stake) FILTER (WHERE "burnedAt" IS NULL), 0) AS "activeStake",
           coalesce(sum(stake) FILTER (WHERE "claimedAt" IS NULL), 0) AS "totalStake",
           (SELECT amount FROM ${rowsOf(NodePrice, view)} p ORDER BY id DESC LIMIT 1) AS price,
           (SELECT seconds FROM ${rowsOf(UnbondingPeriod, view)} p ORDER BY id DESC LIMIT 1) AS cooldown
    FROM ${rowsOf(Node, view)} n`;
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
  @Query(() => Network, { description: 'The market as a whole, and how far indexing has come.' })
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
      dataMarket: deployment.dataMarket,
      isSimulated: deployment.isSimulated,
      minimumStake: registry.price ?? status?.nodePrice ?? 0n,
      unbondingPeriod: registry.cooldown ?? status?.cooldown ?? 0n,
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
    const newest = parseQuery(Epoch, { orderBy: 'id', orderDirection: 'desc', first: 1 }, 0);
    return (await findRows<Epoch>(context, view, newest, info))[0];
  }
}
