import { Args, Ctx, Field, FieldResolver, Float, Int, ObjectType, Resolver, Root } from 'type-graphql';
import { Node } from '../../model/node.js';
import { daysOf } from '../../rules/activity.js';
import { type ReliabilityFigures, reliabilityOf } from '../../rules/reliability.js';
import { formatWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import type { RequestContext } from '../request/context.js';
import { viewOf } from '../request/rows.js';
import { NeedsOnlyId } from '../request/selection.js';
import { loadTallies, loadWindow, WindowArguments } from './window.js';

@ObjectType({
  description: 'How steadily a node worked over a window, as in the exported files.',
  simpleResolvers: true,
})
class Reliability implements ReliabilityFigures {
  @Field(() => Int, { description: 'Days on which it had a submission.' })
  activeDays!: number;

  @Field(() => Int, { description: 'Days on which anyone had one.' })
  totalDays!: number;

  @Field(() => Float, { description: '`activeDays` as a percentage of `totalDays`, to two places.' })
  uptime!: number;

  @Field(() => Int, { description: 'Its batches.' })
  submitted!: number;

  @Field(() => Int, { description: 'Its completions.' })
  completed!: number;

  @Field(() => Float, {
    nullable: true,
    description: 'Completions as a percentage of batches; null with no batch.',
  })
  completionRate!: number | null;

  @Field(() => Float, { description: 'The mean of its batches on an active day, to one place.' })
  meanSubmitted!: number;

  @Field(() => Float, { nullable: true, description: 'Their standard deviation; null for a single day.' })
  deviationSubmitted!: number | null;

  @Field(() => Int, { description: 'Its fewest batches on an active day.' })
  minSubmitted!: number;

  @Field(() => Int, { description: 'Its most batches on a day.' })
  maxSubmitted!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      '100 less the deviation as a percentage of the mean, at least 0. Null for a single day or no batch.',
  })
  consistencyScore!: number | null;
}

@Resolver(() => Node)
export class ReliabilityResolver {
  @FieldResolver(() => Reliability, {
    nullable: true,
    description: 'How steadily it worked over some closed days. Null if it was active on none of them.',
  })
  @NeedsOnlyId()
  async reliability(
    @Root() node: Node,
    @Args(() => WindowArguments) bounds: WindowArguments,
    @Ctx() context: RequestContext,
  ): Promise<Reliability | undefined> {
    const window = await loadWindow(context, viewOf(node), bounds);
    if (!window) return undefined;
    const byNode = await context.memo(`reliability ${formatWindow(window)}`, async () => {
      const tallies = await loadTallies(context, window);
      const totalDays = daysOf(tallies).length;
      const groups = [...groupBy(tallies, (tally) => tally.node)];
      return new Map(groups.map(([id, own]) => [id, reliabilityOf(own, totalDays)]));
    });
    return byNode.get(node.id);
  }
}
