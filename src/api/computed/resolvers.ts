import type { Model } from '../../model/model.js';
import type { Class } from '../schema/generate.js';
import { BENCHMARK_RESOLVERS } from './benchmark.js';
import { CHAIN_REWARDS_RESOLVERS } from './chain-rewards.js';
import { FinalityResolver } from './finality.js';
import { ParticipationResolver } from './participation.js';
import { PerformanceResolver, PerformerResolver } from './performance.js';
import { performancesResolverOf } from './performances.js';
import { ReliabilityResolver } from './reliability.js';
import { DayRewardsResolver, NodeRewardsResolver, RewardShareResolver } from './reward-types.js';
import { RewardsOfDayResolver, RewardsOfNodeResolver, RewardsResolver } from './rewards.js';
import { PayeeResolver, RosterResolver } from './roster.js';
import { StakeResolver } from './stake.js';

const REWARDS = {
  policy: [
    RewardsResolver,
    RewardsOfDayResolver,
    RewardsOfNodeResolver,
    DayRewardsResolver,
    NodeRewardsResolver,
    RewardShareResolver,
    PayeeResolver,
  ],
  chain: CHAIN_REWARDS_RESOLVERS,
  none: [],
};

/** The figures of the reports, the rewards and the roster, by the rules that the files use. */
export function computedResolversOf(model: Model): Class[] {
  return [
    ...REWARDS[model.network.rewards],
    ...(model.has('ranking') && model.has('missedEpochs') ? [ParticipationResolver] : []),
    PerformanceResolver,
    PerformerResolver,
    performancesResolverOf(model),
    ...(model.network.benchmark ? BENCHMARK_RESOLVERS : []),
    ReliabilityResolver,
    RosterResolver,
    StakeResolver,
    FinalityResolver,
  ];
}
