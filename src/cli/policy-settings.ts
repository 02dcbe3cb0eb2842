// The flags that make up a reward policy.
import { checkPolicy, DEFAULT_POLICY, type Policy } from '../rules/rewards.js';
import type { Logger } from '../support/logger.js';
import type { Settings, ValuesOf } from './setting.js';
import { DAILY_POOL } from './settings.js';
import { listOf, oneOf, tokens, wholeNumber } from './values.js';

export const POLICY = {
  ...DAILY_POOL,
  split: {
    flag: '--split <rule>',
    description: "even, or proportional to each node's weighted work",
    read: oneOf('EVEN', 'PROPORTIONAL'),
    default: DEFAULT_POLICY.split.toLowerCase(),
  },
  submittedWeight: {
    flag: '--submitted-weight <n>',
    description: 'what a batch counts for in a proportional split',
    read: wholeNumber(0),
    default: String(DEFAULT_POLICY.submittedWeight),
  },
  completedWeight: {
    flag: '--completed-weight <n>',
    description: 'what a completion counts for in a proportional split',
    read: wholeNumber(0),
    default: String(DEFAULT_POLICY.completedWeight),
  },
  minSubmitted: {
    flag: '--min-submitted <batches>',
    description: 'a node with fewer on a day takes no share of it',
    read: wholeNumber(0),
    default: String(DEFAULT_POLICY.minSubmitted),
  },
  dailyCap: { flag: '--daily-cap <tokens>', description: 'the most for one node on one day', read: tokens },
  excludedNodes: {
    flag: '--excluded-nodes <ids>',
    description: 'nodes that take no share, split by commas',
    read: listOf(wholeNumber(0)),
  },
} as const satisfies Settings;

export function policyOf(settings: ValuesOf<typeof POLICY>, logger: Logger): Policy {
  const { dailyPool, split, submittedWeight, completedWeight, minSubmitted } = settings;
  const { dailyCap = null, excludedNodes = [] } = settings;
  const policy = {
    dailyPool,
    split,
    submittedWeight,
    completedWeight,
    minSubmitted,
    dailyCap,
    excludedNodes,
  };
  checkPolicy(policy);
  if (hasIdleWeights(policy)) logger.warn({}, 'An even split ignores the weights: add --split proportional.');
  return policy;
}

function hasIdleWeights({ split, submittedWeight, completedWeight }: Policy): boolean {
  const usual = DEFAULT_POLICY;
  return (
    split === 'EVEN' &&
    (submittedWeight !== usual.submittedWeight || completedWeight !== usual.completedWeight)
  );
}
