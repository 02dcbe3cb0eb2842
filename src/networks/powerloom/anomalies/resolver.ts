import type { GraphQLResolveInfo } from 'graphql';
import {
  Arg,
  Args,
  Ctx,
  Field,
  FieldResolver,
  Float,
  Info,
  Int,
  ObjectType,
  Query,
  Resolver,
  Root,
} from 'type-graphql';
import { loadTallies, loadWindow, WindowArguments } from '../../../api/computed/window.js';
import { parsePaging } from '../../../api/query/parse-query.js';
import type { RequestContext } from '../../../api/request/context.js';
import { loadRow } from '../../../api/request/rows.js';
import { BlockArg, type BlockArgument, viewFor } from '../../../api/schema/block.js';
import { graphqlEnum } from '../../../api/schema/value-types.js';
import { Day } from '../../../model/day.js';
import { formatWindow } from '../../../rules/window.js';
import type { View } from '../../../store/view.js';
import { UserError } from '../../../support/errors.js';
import { readHealth } from './health.js';
import { anomaliesOf, type Anomaly as Finding, baselineOf } from './rules.js';

const KINDS: Record<Uppercase<Finding['type']>, string> = {
  PRIORITIES_ASSIGNED_SPIKE: 'Far more assignments than a usual day has. The value is their number.',
  LOW_PRIORITIES: 'Far fewer assignments than a usual day has. The value is their number.',
  LOW_COMPLETION_RATE: "A completion rate far under the window's mean. The value is that rate.",
  VALIDATOR_COUNT_CHANGE: 'Another number of validators than the day before. The value is the new number.',
};
const AnomalyKind = graphqlEnum('AnomalyKind', 'What can be unusual about a day.', KINDS);

@ObjectType({ description: 'A day that stands out in its window, as in anomaly_report.json.' })
class Anomaly {
  @Field(() => AnomalyKind, { description: 'What is unusual.' })
  kind!: string;

  @Field(() => Float, { description: 'The figure that stands out; see `kind`.' })
  value!: number;

  @Field(() => String, { description: 'One sentence for a person to read.' })
  message!: string;

  dayId!: number;
  view!: View;
}

const BaselineArg = Arg('baselineEpochs', () => Int, {
  nullable: true,
  description: "A usual day's epochs; by default, 7200 on mainnet and the window's median day elsewhere.",
});

@Resolver(() => Anomaly)
export class AnomalyResolver {
  @Query(() => [Anomaly], { description: 'What stands out among some closed days, by kind and then by day.' })
  async anomalies(
    @Args(() => WindowArguments) bounds: WindowArguments,
    @BaselineArg baseline: number | null | undefined,
    @Arg('first', () => Int, { nullable: true, description: 'The most to give; all by default.' })
    first: number | null | undefined,
    @Arg('skip', () => Int, { nullable: true, description: 'How many to pass over.' })
    skip: number | null | undefined,
    @BlockArg() block: BlockArgument,
    @Ctx() context: RequestContext,
  ): Promise<Anomaly[]> {
    if (baseline != null && baseline < 1) {
      throw new UserError(`\`baselineEpochs\` must be at least 1, but is ${baseline}.`);
    }
    const paging = parsePaging({ first, skip });
    const view = await viewFor(context, block);
    const [window, deployment] = [await loadWindow(context, view, bounds), await context.deployment()];
    if (!window || !deployment) return [];
    const tallies = await loadTallies(context, window);
    const days = await context.memo(`health ${formatWindow(window)}`, () =>
      context.read((session) => readHealth(session, window, tallies)),
    );
    const found = anomaliesOf(days, baseline ?? baselineOf(deployment.chainId, days)).slice(
      paging.skip,
      first == null ? undefined : paging.skip + first,
    );
    if (!context.admit(found.length)) return [];
    return found.map(({ type, value, analysis, day_id: dayId }) => {
      return { kind: type.toUpperCase(), value, message: analysis, dayId, view };
    });
  }

  @FieldResolver(() => Day, { description: 'The day.' })
  day(
    @Root() { view, dayId }: Anomaly,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Day | null> {
    return loadRow(context, view, Day, dayId, info);
  }
}
