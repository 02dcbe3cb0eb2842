import { Args, Ctx, Field, FieldResolver, Float, Int, ObjectType, Query, Resolver, Root } from 'type-graphql';
import { Day } from '../../model/day.js';
import { dayCompletionRate } from '../../rules/activity.js';
import {
  type LatencyFigures,
  type ParticipationFigures,
  participationOf,
} from '../../rules/participation.js';
import { Histogram } from '../../rules/statistics.js';
import { formatWindow } from '../../rules/window.js';
import { readDayLatencies, readParticipation } from '../../store/figures/participation.js';
import type { RequestContext } from '../request/context.js';
import { Needs } from '../request/selection.js';
import { BlockArg, type BlockArgument, viewFor } from '../schema/block.js';
import { loadByDay } from './by-day.js';
import { loadWindow, WindowArguments } from './window.js';

@ObjectType({
  description: "Seconds from an epoch's first assignment to the first batch of each of its signers.",
  simpleResolvers: true,
})
class Latency implements LatencyFigures {
  @Field(() => Float, { description: 'The mean, to two places.' })
  mean!: number;

  @Field(() => Float, { description: 'The median.' })
  median!: number;

  @Field(() => Float, { description: 'The 95th percentile, interpolated linearly.' })
  p95!: number;

  @Field(() => Float, { description: 'The 99th percentile, interpolated linearly.' })
  p99!: number;

  @Field(() => Int, { description: 'The shortest wait.' })
  min!: number;

  @Field(() => Int, { description: 'The longest wait.' })
  max!: number;
}

@ObjectType({
  description:
    "How a window's epochs were answered, by the logs of its own blocks, as in the exported files.",
  simpleResolvers: true,
})
class Participation implements ParticipationFigures {
  @Field(() => Int, {
    nullable: true,
    description: 'The first day that was counted; null if none was closed.',
  })
  fromDay?: number | undefined;

  @Field(() => Int, { nullable: true, description: 'The last day that was counted.' })
  toDay?: number | undefined;

  @Field(() => Int, { description: 'Epochs with an assignment in the window.' })
  epochsAssigned!: number;

  @Field(() => Int, { description: 'Those with a batch in the window.' })
  epochsSubmitted!: number;

  @Field(() => Int, { description: 'Those with none, even if one came just after the window.' })
  epochsMissed!: number;

  @Field(() => Float, { description: 'The percentage that were missed, to four places; 0 with no epochs.' })
  missedRate!: number;

  @Field(() => Float, { nullable: true, description: 'The percentage with a batch; null with no epochs.' })
  submittedRate!: number | null;

  @Field(() => Latency, { nullable: true, description: 'How long batches took; null with none.' })
  latency!: Latency | null;
}

@Resolver(() => Day)
export class ParticipationResolver {
  @Query(() => Participation, {
    description: 'How many epochs of some closed days got a batch, and how soon.',
  })
  async participation(
    @Args(() => WindowArguments) bounds: WindowArguments,
    @BlockArg() block: BlockArgument,
    @Ctx() context: RequestContext,
  ): Promise<Participation> {
    const window = await loadWindow(context, await viewFor(context, block), bounds);
    if (!window) return participationOf(0, 0, new Histogram());
    const figures = await context.memo(`participation ${formatWindow(window)}`, () =>
      context.read((session) => readParticipation(session, window)),
    );
    return { ...figures, fromDay: window.fromDay, toDay: window.toDay };
  }

  @FieldResolver(() => Float, {
    nullable: true,
    description: 'Its completions as a percentage of its batches, which may pass 100. Null with no batch.',
  })
  @Needs('submitted', 'completed')
  completionRate(@Root() day: Required<Day>): number | null {
    return dayCompletionRate(day);
  }

  @FieldResolver(() => Latency, {
    nullable: true,
    description: 'How long its epochs waited, also for batches that came on a later day. Null with no batch.',
  })
  latency(@Root() day: Day, @Ctx() context: RequestContext): Promise<Latency | null | undefined> {
    return loadByDay(context, day, readDayLatencies);
  }
}
