import type { Model } from '../../model/model.js';
import { computedResolversOf } from '../computed/resolvers.js';
import { ChecksResolver } from './checks.js';
import { DailyAnswerResolver } from './daily-answer.js';
import { DayAtResolver } from './day-at.js';
import type { Class } from './generate.js';
import { MetaResolver } from './meta.js';
import { NetworkResolver } from './network.js';
import { rootResolverOf } from './roots.js';
import { subscriptionResolverOf } from './subscriptions.js';

/**
 * Gives the resolver classes of what only one network has. It is called while that network's schema is being built,
 * so it may declare more with `declareList`.
 */
export type Extension = (model: Model) => readonly Class[];

/** Every resolver class of a network's API. */
export function resolversOf(model: Model, extension: Extension | undefined): [Class, ...Class[]] {
  return [
    NetworkResolver,
    ChecksResolver,
    ...model.served.map(rootResolverOf),
    DayAtResolver,
    ...computedResolversOf(model),
    ...(extension?.(model) ?? []),
    MetaResolver,
    subscriptionResolverOf(model),
    DailyAnswerResolver,
  ];
}
