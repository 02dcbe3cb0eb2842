import { AnomalyResolver } from './anomalies.js';
import { ParticipationResolver } from './participation.js';
import { ReliabilityResolver } from './reliability.js';
import { DayRewardsResolver, NodeRewardsResolver, RewardShareResolver } from './reward-types.js';
import { RewardsOfDayResolver, RewardsOfNodeResolver, RewardsResolver } from './rewards.js';
import { RosterResolver } from './roster.js';
import { StakeResolver } from './stake.js';

/** The figures of the reports, the rewards and the roster, by the rules that the files use. */
export const COMPUTED_RESOLVERS = [
  RewardsResolver,
  RewardsOfDayResolver,
  RewardsOfNodeResolver,
  DayRewardsResolver,
  NodeRewardsResolver,
  RewardShareResolver,
  ParticipationResolver,
  AnomalyResolver,
  ReliabilityResolver,
  RosterResolver,
  StakeResolver,
] as const;
