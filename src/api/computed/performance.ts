import {
  Args,
  ArgsType,
  Ctx,
  Field,
  FieldResolver,
  Float,
  Int,
  ObjectType,
  Resolver,
  Root,
} from 'type-graphql';
import { Node } from '../../model/node.js';
import { type DutyCounts, dutyRate } from '../../rules/duties.js';
import { readPerformanceOfDays, readPerformanceOfEpochs } from '../../store/figures/performance.js';
import { checkBounds } from '../../store/figures/windows.js';
import { UserError } from '../../support/errors.js';
import type { RequestContext } from '../request/context.js';
import { viewOf } from '../request/rows.js';

@ObjectType({ description: 'How many of its duties a node did.', simpleResolvers: true })
class Performance implements DutyCounts {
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
}

@ArgsType()
class PerformanceArguments {
  @Field(() => Int, { nullable: true, description: "The network's last so many epochs, in place of days." })
  lastEpochs?: number | null;

  @Field(() => Int, { nullable: true, description: 'The first day; by default, the first indexed one.' })
  fromDay?: number | null;

  @Field(() => Int, { nullable: true, description: 'The last day, inclusive; by default, the open one.' })
  toDay?: number | null;
}

function check({ lastEpochs, fromDay, toDay }: PerformanceArguments): void {
  checkBounds({ fromDay, toDay });
  if (lastEpochs == null) return;
  if (lastEpochs < 1) throw new UserError(`\`lastEpochs\` must be at least 1, but is ${lastEpochs}.`);
  if (fromDay != null || toDay != null)
    throw new UserError('Give `performance` either `lastEpochs` or days, and not both.');
}

@Resolver(() => Node)
export class PerformanceResolver {
  @FieldResolver(() => Performance, {
    description: 'How many of its duties it did, over some epochs or days.',
  })
  async performance(
    @Root() node: Node,
    @Args(() => PerformanceArguments) args: PerformanceArguments,
    @Ctx() context: RequestContext,
  ): Promise<Performance> {
    check(args);
    const [view, { lastEpochs, fromDay, toDay }] = [viewOf(node), args];
    const byNode = await context.memo(['performance', view.block, lastEpochs, fromDay, toDay].join(' '), () =>
      context.read((session) =>
        lastEpochs == null
          ? readPerformanceOfDays(session, view, args)
          : readPerformanceOfEpochs(session, view, lastEpochs),
      ),
    );
    const counts = byNode.get(node.id) ?? { due: 0, done: 0, missed: 0 };
    return { ...counts, rate: dutyRate(counts) };
  }
}
