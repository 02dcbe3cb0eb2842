// Each of these objects remembers its view, as an entity's row does, and is given its entity only if asked.
import type { GraphQLResolveInfo } from 'graphql';
import { Ctx, Field, FieldResolver, Info, Int, ObjectType, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { Node } from '../../model/node.js';
import { BigIntScalar } from '../../model/scalars.js';
import {
  commissionOn,
  type DaySplit,
  type Earnings,
  outstandingOf,
  type Pool,
  type Share,
} from '../../rules/rewards.js';
import { readPaidDays } from '../../store/figures/paid-days.js';
import type { RequestContext } from '../request/context.js';
import { inView, loadRow, viewOf } from '../request/rows.js';
import { loadMember } from './roster.js';

@ObjectType()
export abstract class Pooled implements Pool {
  @Field(() => BigIntScalar, {
    description: 'All that could be paid, in wei: `distributed` plus `undistributed`.',
  })
  pool!: bigint;

  @Field(() => BigIntScalar, { description: 'The sum of the shares.' })
  distributed!: bigint;

  @Field(() => BigIntScalar, { description: 'What rounding left, a cap cut off, or no one earned.' })
  undistributed!: bigint;
}

@ObjectType({ description: "One node's share of one day's pool." })
class RewardShare {
  @Field(() => BigIntScalar, { description: 'In wei, rounded down.', simple: true })
  amount!: bigint;
}

@ObjectType({ description: "How one closed day's pool is shared." })
export class DayRewards extends Pooled {}

@ObjectType({ description: 'What one node has earned over a window.' })
export class NodeRewards {
  @Field(() => Int, { description: 'Days on which it had a submission, whether or not they earned a share.' })
  daysActive!: number;

  @Field(() => BigIntScalar, { description: 'The sum of its shares, in wei.' })
  amount!: bigint;
}

@Resolver(() => RewardShare)
export class RewardShareResolver {
  @FieldResolver(() => Node, { description: 'Whose share it is.' })
  node(
    @Root() share: Share,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Node | null> {
    return loadRow(context, viewOf(share), Node, share.node, info);
  }
}

@Resolver(() => DayRewards)
export class DayRewardsResolver {
  @FieldResolver(() => Day, { description: 'The day.' })
  day(
    @Root() split: DaySplit,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Day | null> {
    return loadRow(context, viewOf(split), Day, split.day, info);
  }

  @FieldResolver(() => [RewardShare], {
    description: 'In order of node: those that the policy lets take part.',
  })
  shares(@Root() split: DaySplit): Share[] {
    return split.shares.map((share) => inView(share, viewOf(split)));
  }
}

@Resolver(() => NodeRewards)
export class NodeRewardsResolver {
  @FieldResolver(() => Node, { description: 'The node.' })
  node(
    @Root() earnings: Earnings,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Node | null> {
    return loadRow(context, viewOf(earnings), Node, earnings.node, info);
  }

  @FieldResolver(() => BigIntScalar, {
    description: "The operator's part of `amount`, at each day's rate. It is stated, and not paid apart.",
  })
  async commission(@Root() earnings: Earnings, @Ctx() context: RequestContext): Promise<bigint> {
    const { schedule } = await loadMember(context, viewOf(earnings), earnings.node);
    return commissionOn(earnings, schedule);
  }

  @FieldResolver(() => BigIntScalar, {
    nullable: true,
    description: "All that is the operator's: the whole `amount`.",
  })
  operatorAmount(@Root() earnings: Earnings): bigint {
    return earnings.amount;
  }

  @FieldResolver(() => BigIntScalar, {
    description: 'The part of `amount` from days that no confirmed payout to this node covers.',
  })
  async outstanding(@Root() earnings: Earnings, @Ctx() context: RequestContext): Promise<bigint> {
    const view = viewOf(earnings);
    const paid = await context.memo(`paid days ${view.block}`, () =>
      context.read((session) => readPaidDays(session, view)),
    );
    return outstandingOf(earnings, paid.get(earnings.node) ?? []);
  }
}
