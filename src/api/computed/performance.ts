import type { GraphQLResolveInfo } from 'graphql';
import {
  Args,
  ArgsType,
  Ctx,
  Field,
  FieldResolver,
  Float,
  Info,
  Int,
  ObjectType,
  Resolver,
  Root,
} from 'type-graphql';
import { Node } from '../../model/node.js';
import { type DutyCounts, dutyRate } from '../../rules/duties.js';
import type { NodeId } from '../../rules/node-id.js';
import { readPerformanceOfDays, readPerformanceOfEpochs } from '../../store/figures/performance.js';
import { type Bounds, checkBounds } from '../../store/figures/windows.js';
import type { View } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import type { RequestContext } from '../request/context.js';
import { inView, loadRow, viewOf } from '../request/rows.js';
import { classWith, type FieldTable, optional } from '../schema/generate.js';

@ObjectType({ description: 'How many of its duties a node did.', simpleResolvers: true })
export class Performance implements DutyCounts {
  @Field(() => Int, { description: 'All its duties, also those that are pending or unknown.' })
  due!: number;

  @Field(() => Int, { description: 'Those that it did.' })
  done!: number;

  @Field(() => Int, { description: 'Those that it missed.' })
  missed!: number;

  @Field(() => Float, {
    nullable: true,
    description: '`done` as a percentage of `done` and `missed` together. Null if there are neither.',
  })
  rate!: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'Its place by `rate`, where 1 is the best. Equal rates share a place. Null if it has no rate.',
  })
  rank!: number | null;

  @Field(() => Int, { description: 'How many nodes have a rate, and so a rank.' })
  rankedCount!: number;

  nodeId!: NodeId;
}

export interface Period extends Bounds {
  readonly lastEpochs?: number | null;
}

export const PERIOD_FIELDS: FieldTable = {
  lastEpochs: optional(() => Int, "The network's last so many epochs, in place of days."),
  fromDay: optional(() => Int, 'The first day; by default, the first indexed one.'),
  toDay: optional(() => Int, 'The last day, inclusive; by default, the open one.'),
};

const PeriodArguments = classWith(ArgsType(), PERIOD_FIELDS);

function check({ lastEpochs, fromDay, toDay }: Period): void {
  checkBounds({ fromDay, toDay });
  if (lastEpochs == null) return;
  if (lastEpochs < 1) throw new UserError(`\`lastEpochs\` must be at least 1, but is ${lastEpochs}.`);
  if (fromDay != null || toDay != null)
    throw new UserError('Give `performance` either `lastEpochs` or days, and not both.');
}

/** Reads every node's duties of a period once, and gives a function that finds one node's performance. */
export function loadPerformances(
  context: RequestContext,
  view: View,
  period: Period,
): Promise<(node: NodeId) => Performance> {
  check(period);
  const { lastEpochs, fromDay, toDay } = period;
  return context.memo(['performance', view.block, lastEpochs, fromDay, toDay].join(' '), async () => {
    const byNode = await context.read((session) =>
      lastEpochs == null
        ? readPerformanceOfDays(session, view, period)
        : readPerformanceOfEpochs(session, view, lastEpochs),
    );
    const rates = [...byNode.values()].flatMap((counts) => dutyRate(counts) ?? []).sort((a, b) => b - a);
    return (nodeId: NodeId) => {
      const counts = byNode.get(nodeId) ?? { due: 0, done: 0, missed: 0 };
      const rate = dutyRate(counts);
      const rank = rate === null ? null : rates.indexOf(rate) + 1;
      return inView({ ...counts, nodeId, rate, rank, rankedCount: rates.length }, view);
    };
  });
}

@Resolver(() => Node)
export class PerformanceResolver {
  @FieldResolver(() => Performance, {
    description: 'How many of its duties it did, over some epochs or days.',
  })
  async performance(
    @Root() node: Node,
    @Args(() => PeriodArguments) period: Period,
    @Ctx() context: RequestContext,
  ): Promise<Performance> {
    return (await loadPerformances(context, viewOf(node), period))(node.id);
  }
}

@Resolver(() => Performance)
export class PerformerResolver {
  @FieldResolver(() => Node, { description: 'The node that it is of.' })
  node(
    @Root() performance: Performance,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Node | null> {
    return loadRow(context, viewOf(performance), Node, performance.nodeId, info);
  }
}
