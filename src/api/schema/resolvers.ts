import { SERVED_ENTITIES } from '../../model/entities.js';
import { COMPUTED_RESOLVERS } from '../computed/resolvers.js';
import { DayAtResolver } from './day-at.js';
import { EpochResolver } from './epoch.js';
import { MetaResolver } from './meta.js';
import { NetworkResolver } from './network.js';
import { rootResolverOf } from './roots.js';
import { SubscriptionResolver } from './subscriptions.js';

/** Every resolver class of the API. */
export const RESOLVERS = [
  NetworkResolver,
  ...SERVED_ENTITIES.map(rootResolverOf),
  DayAtResolver,
  EpochResolver,
  ...COMPUTED_RESOLVERS,
  MetaResolver,
  SubscriptionResolver,
] as const;
