// Rewards on a network whose chain pays them. The types have the names of those in reward-types.ts, so that one
// query serves both kinds of network.
import type { GraphQLResolveInfo } from 'graphql';
import { Args, Ctx, Field, FieldResolver, Info, Int, ObjectType, Query, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { Node } from '../../model/node.js';
import { BigIntScalar } from '../../model/scalars.js';
import {
  type Amounts,
  type DayEarnings,
  earningsByNode,
  type NodeEarnings,
  totalAmounts,
} from '../../rules/earnings.js';
import type { NodeId } from '../../rules/node-id.js';
import { readEarnings, readEarningsOfDays } from '../../store/figures/earnings.js';
import type { View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { groupBy } from '../../support/group.js';
import type { RequestContext } from '../request/context.js';
import { inView, loadRow, viewOf } from '../request/rows.js';
import { BlockArg, type BlockArgument, viewFor } from '../schema/block.js';
import type { Class } from '../schema/generate.js';
import { loadByDay } from './by-day.js';
import { loadWindow, WindowArguments } from './window.js';

const amountField = (description: string): PropertyDecorator =>
  Field(() => BigIntScalar, {
    nullable: true,
    simple: true,
    description: `${description} Null if it cannot be known.`,
  });

@ObjectType()
abstract class Earned implements Amounts {
  @amountField('What the node and its delegators earned together.')
  amount!: bigint | null;

  @amountField("All of that which is the operator's: its own stake's share, its commission and any bonus.")
  operatorAmount!: bigint | null;

  @amountField("The operator's cut of what its delegators earned.")
  commission!: bigint | null;
}

@ObjectType('RewardShare', { description: 'What one node earned on one day.' })
class ChainShare extends Earned {}

@ObjectType('NodeRewards', { description: 'What one node has earned over a window.' })
class ChainNodeRewards extends Earned {
  @Field(() => Int, { description: 'Days on which it earned something.' })
  daysActive!: number;
}

@ObjectType('DayRewards', { description: 'What the chain paid on one closed day.' })
class ChainDayRewards {
  @amountField('The sum of the shares.')
  distributed!: bigint | null;

  @Field(() => [ChainShare], { description: 'In order of node: each that earned something.' })
  shares!: readonly DayEarnings[];

  dayId!: number;
}

@ObjectType('Rewards', { description: "What the chain paid over a window's closed days." })
class ChainRewards {
  @amountField('The sum of all that was earned.')
  distributed!: bigint | null;

  @Field(() => [ChainNodeRewards], { description: 'In order: each node that earned something.' })
  nodes!: readonly NodeEarnings[];

  @Field(() => [ChainDayRewards], { description: 'In order: each day that was counted.' })
  days!: readonly ChainDayRewards[];
}

function dayRewardsOf(dayId: number, shares: readonly DayEarnings[], view: View): ChainDayRewards {
  return inView(
    { dayId, distributed: totalAmounts(shares).amount, shares: shares.map((share) => inView(share, view)) },
    view,
  );
}

/** A sum over days that the index does not hold would pass for the whole. */
async function refuseEarlyDays(
  context: RequestContext,
  view: View,
  { fromDay }: WindowArguments,
): Promise<void> {
  if (fromDay == null || view.fromBlock === 1) return;
  const first = (await loadWindow(context, view, {}))?.fromDay ?? view.day?.id ?? Infinity;
  if (fromDay >= first) return;
  throw new UserError(
    `The rewards of day ${fromDay} are not known, since the index starts later: give a later \`fromDay\`.`,
  );
}

/** Worked out once for all the nodes that ask for the same days. */
function loadRewards(context: RequestContext, view: View, bounds: WindowArguments): Promise<ChainRewards> {
  return context.memo(['chain rewards', view.block, bounds.fromDay, bounds.toDay].join(' '), async () => {
    await refuseEarlyDays(context, view, bounds);
    const window = await loadWindow(context, view, bounds);
    const rows = window ? await context.read((session) => readEarnings(session, window)) : [];
    const byDay = groupBy(rows, ({ day }) => day);
    return {
      distributed: totalAmounts(rows).amount,
      nodes: earningsByNode(rows).map((earnings) => inView(earnings, view)),
      days: window?.days.map(({ day }) => dayRewardsOf(day, byDay.get(day) ?? [], view)) ?? [],
    };
  });
}

@Resolver(() => Node)
class OfNode {
  @Query(() => ChainRewards, {
    name: 'rewards',
    description: 'What each node has earned over some closed days.',
  })
  async all(
    @Args(() => WindowArguments) bounds: WindowArguments,
    @BlockArg() block: BlockArgument,
    @Ctx() context: RequestContext,
  ): Promise<ChainRewards> {
    return loadRewards(context, await viewFor(context, block), bounds);
  }

  @FieldResolver(() => ChainNodeRewards, { description: 'What it has earned over some closed days.' })
  async rewards(
    @Root() node: Node,
    @Args(() => WindowArguments) bounds: WindowArguments,
    @Ctx() context: RequestContext,
  ): Promise<NodeEarnings> {
    const view = viewOf(node);
    const { nodes } = await loadRewards(context, view, bounds);
    return (
      nodes.find((each) => each.node === node.id) ??
      inView({ node: node.id, daysActive: 0, ...totalAmounts([]) }, view)
    );
  }
}

@Resolver(() => Day)
class OfDay {
  @FieldResolver(() => ChainDayRewards, {
    nullable: true,
    description: 'What the chain paid on it. Null while it is open.',
  })
  async rewards(@Root() day: Day, @Ctx() context: RequestContext): Promise<ChainDayRewards | null> {
    const view = viewOf(day);
    if (day.id === view.day?.id) return null;
    return dayRewardsOf(day.id, (await loadByDay(context, day, readEarningsOfDays)) ?? [], view);
  }
}

@Resolver(() => ChainDayRewards)
class DayOfRewards {
  @FieldResolver(() => Day, { description: 'The day.' })
  day(
    @Root() rewards: ChainDayRewards,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Day | null> {
    return loadRow(context, viewOf(rewards), Day, rewards.dayId, info);
  }
}

function nodeResolverOf(type: Class): Class {
  @Resolver(() => type)
  class NodeOfRewards {
    @FieldResolver(() => Node, { description: 'The node.' })
    node(
      @Root() earned: { node: NodeId },
      @Ctx() context: RequestContext,
      @Info() info: GraphQLResolveInfo,
    ): Promise<Node | null> {
      return loadRow(context, viewOf(earned), Node, earned.node, info);
    }
  }
  return NodeOfRewards;
}

export const CHAIN_REWARDS_RESOLVERS = [
  OfNode,
  OfDay,
  DayOfRewards,
  ...[ChainShare, ChainNodeRewards].map(nodeResolverOf),
];
