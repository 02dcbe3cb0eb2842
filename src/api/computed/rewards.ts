import { Args, Ctx, Field, FieldResolver, ObjectType, Query, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { Node } from '../../model/node.js';
import {
  type DaySplit,
  earnersOf,
  type Earnings,
  type Policy,
  splitDay,
  splitWindow,
  usesDuties,
  type WindowSplit,
  type WorkDay,
} from '../../rules/rewards.js';
import { readWorkDays } from '../../store/figures/work-days.js';
import type { View } from '../../store/view.js';
import type { RequestContext } from '../request/context.js';
import { inView, viewOf } from '../request/rows.js';
import { NeedsOnlyId } from '../request/selection.js';
import { BlockArg, type BlockArgument, viewFor } from '../schema/block.js';
import { PolicyArg, type PolicyArgument, policyOf } from './policy.js';
import { DayRewards, NodeRewards, Pooled } from './reward-types.js';
import { loadWindow, WindowArguments } from './window.js';

@ObjectType({ description: "How the pools of a window's closed days are shared.", simpleResolvers: true })
class Rewards extends Pooled {
  @Field(() => [NodeRewards], { description: 'In order: each node that took part in some day.' })
  nodes!: readonly Earnings[];

  @Field(() => [DayRewards], { description: 'In order: each day that was counted.' })
  days!: readonly DaySplit[];
}

function keyOf(policy: Policy): string {
  return JSON.stringify(policy, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
}

/** Policies that need the same of a day share one read of it. */
function needsOf(view: View, policy: Policy): string {
  return `${view.block} ${usesDuties(policy)} ${JSON.stringify(policy.lockUpBonuses)}`;
}

function loadWorkDay(context: RequestContext, view: View, day: number, policy: Policy): Promise<WorkDay> {
  const key = `work day ${needsOf(view, policy)}`;
  const loader = context.loader(key, (days: readonly number[]) =>
    context.read((session) => readWorkDays(session, view, days, policy)),
  );
  return loader.load(day);
}

/** Worked out once for all the nodes that ask with the same arguments. */
function loadSplit(
  context: RequestContext,
  view: View,
  bounds: WindowArguments,
  given: PolicyArgument,
): Promise<WindowSplit> {
  const policy = policyOf(context, given);
  const key = ['rewards', view.block, bounds.fromDay, bounds.toDay, keyOf(policy)].join(' ');
  return context.memo(key, async () => {
    const window = await loadWindow(context, view, bounds);
    const numbers = window?.days.map(({ day }) => day) ?? [];
    const days = context.memo(`work days ${numbers[0]} ${numbers.length} ${needsOf(view, policy)}`, () =>
      context.read((session) => readWorkDays(session, view, numbers, policy)),
    );
    const split = splitWindow(await days, policy);
    for (const part of [...split.days, ...split.nodes]) inView(part, view);
    return split;
  });
}

@Resolver()
export class RewardsResolver {
  @Query(() => Rewards, { description: 'What each node has earned over some closed days, under any policy.' })
  async rewards(
    @Args(() => WindowArguments) bounds: WindowArguments,
    @PolicyArg() policy: PolicyArgument,
    @BlockArg() block: BlockArgument,
    @Ctx() context: RequestContext,
  ): Promise<Rewards> {
    const split = await loadSplit(context, await viewFor(context, block), bounds, policy);
    return { ...split, nodes: earnersOf(split) };
  }
}

@Resolver(() => Node)
export class RewardsOfNodeResolver {
  @FieldResolver(() => NodeRewards, { description: 'What it has earned over some closed days.' })
  @NeedsOnlyId()
  async rewards(
    @Root() node: Node,
    @Args(() => WindowArguments) bounds: WindowArguments,
    @PolicyArg() policy: PolicyArgument,
    @Ctx() context: RequestContext,
  ): Promise<Earnings> {
    const view = viewOf(node);
    const { nodes } = await loadSplit(context, view, bounds, policy);
    const earnings = nodes.find((each) => each.node === node.id);
    return earnings ?? inView({ node: node.id, amount: 0n, daysActive: 0, days: [] }, view);
  }
}

@Resolver(() => Day)
export class RewardsOfDayResolver {
  @FieldResolver(() => DayRewards, {
    nullable: true,
    description: 'How its pool is shared. Null while it is open.',
  })
  async rewards(
    @Root() day: Day,
    @PolicyArg() given: PolicyArgument,
    @Ctx() context: RequestContext,
  ): Promise<DaySplit | null> {
    const [view, policy] = [viewOf(day), policyOf(context, given)];
    if (day.id === view.day?.id) return null;
    return inView(splitDay(await loadWorkDay(context, view, day.id, policy), policy), view);
  }
}
