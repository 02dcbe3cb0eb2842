import type { GraphQLResolveInfo } from 'graphql';
import { Arg, ID, Int, Resolver, Root, type SubscribeResolverData, Subscription } from 'type-graphql';
import { Alert } from '../../model/alert.js';
import { Day } from '../../model/day.js';
import type { EntityDefinition } from '../../model/definition.js';
import type { Model } from '../../model/model.js';
import { Submission } from '../../model/submission.js';
import type { Where } from '../query/parse-filter.js';
import type { Feed } from '../subscriptions/feed.js';
import { DailyAnswer, firstBlockOf } from './daily-answer.js';
import { typesOf } from './entity-types.js';
import type { Class } from './generate.js';

/** The context of a subscription's start. Each event then gets a RequestContext. */
export interface SubscribeContext {
  follow(feed: Feed, info: GraphQLResolveInfo): AsyncIterable<unknown>;
}

interface FeedArguments {
  readonly where?: Where;
  readonly nodes?: readonly string[] | null;
  readonly afterDay?: number | null;
  readonly afterId?: string | null;
  readonly finalized?: boolean | null;
}

/** An alert with no node is about the whole network, and so concerns every node. */
function narrowed(entity: EntityDefinition, { where, nodes }: FeedArguments): Where {
  if (nodes == null) return where;
  return { and: [where, { or: [{ node_in: nodes }, ...(entity.type === Alert ? [{ node: null }] : [])] }] };
}

function following(
  entity: EntityDefinition,
  blockOf?: Feed['blockOf'],
): (data: SubscribeResolverData) => AsyncIterable<unknown> {
  return ({ args, context, info }) => {
    const where = narrowed(entity, args);
    const { afterDay, afterId, finalized } = args as FeedArguments;
    const after = afterDay == null ? (afterId ?? undefined) : String(Math.max(0, afterDay));
    return (context as SubscribeContext).follow(
      { entity, where, after, finalized: finalized ?? false, blockOf },
      info,
    );
  };
}

function WhereArg(entity: EntityDefinition): ReturnType<typeof Arg> {
  return Arg('where', () => typesOf(entity).filter, { nullable: true, description: 'Which rows to send.' });
}

function NodesArg(description: string): ReturnType<typeof Arg> {
  return Arg('nodes', () => [ID], { nullable: true, description });
}

const AfterIdArg = Arg('afterId', () => ID, {
  nullable: true,
  description: 'The last id that you saw. All later rows come first, in order; "" gives every one.',
});

const FinalizedArg = Arg('finalized', () => Boolean, {
  nullable: true,
  defaultValue: false,
  description: 'Send only what can no longer be reorganised, as it stood at the finalized block.',
});

const AfterDayArg = Arg('afterDay', () => Int, {
  nullable: true,
  description: 'The last day that you saw. Every later day that is already indexed comes first, in order.',
});

export function subscriptionResolverOf(model: Model): Class {
  /** An event is a row, so each method gives back its root. */
  @Resolver()
  class SubscriptionResolver {
    @Subscription(() => Day, { subscribe: following(model.of(Day)), description: 'Each new day.' })
    dayStarted(@Root() day: Day): Day {
      return day;
    }

    @Subscription(() => DailyAnswer, {
      subscribe: following(model.of(Day), firstBlockOf),
      description: "A query's answer, with each new day.",
    })
    dailyAnswer(@Root() day: Day): DailyAnswer {
      return day;
    }

    @Subscription(() => Submission, {
      subscribe: following(model.of(Submission)),
      description: 'Each new submission.',
    })
    submissionAdded(@Root() submission: Submission): Submission {
      return submission;
    }

    @Subscription(() => Alert, { subscribe: following(model.of(Alert)), description: 'Each new alert.' })
    alertRaised(@Root() alert: Alert): Alert {
      return alert;
    }
  }

  const ARGUMENTS = {
    dayStarted: [AfterDayArg, FinalizedArg],
    dailyAnswer: [AfterDayArg, FinalizedArg],
    submissionAdded: [
      WhereArg(model.of(Submission)),
      AfterIdArg,
      FinalizedArg,
      NodesArg('Send only those of these nodes.'),
    ],
    alertRaised: [
      WhereArg(model.of(Alert)),
      AfterIdArg,
      FinalizedArg,
      NodesArg('Send only those about these nodes, and those about the whole network.'),
    ],
  };

  // Only `following` reads the arguments, so the methods have no parameters to carry them.
  for (const [method, declarations] of Object.entries(ARGUMENTS)) {
    declarations.forEach((declare, i) => declare(SubscriptionResolver.prototype, method, i + 1));
  }
  return SubscriptionResolver;
}
