// The flags that make up a reward policy.
import { WHOLE_BPS } from '../rules/commission.js';
import type { LockUpBonus } from '../rules/lock-up.js';
import { checkPolicy, DEFAULT_POLICY, type Policy } from '../rules/rewards.js';
import { parseTokens, type Precision } from '../rules/tokens.js';
import type { Logger } from '../support/logger.js';
import type { Settings, ValuesOf } from './setting.js';
import { DAILY_POOL } from './settings.js';
import { BadValue, listOf, nodeId, oneOf, tokens, unitsOf, wholeNumber } from './values.js';

/** In basis points. */
function percentage(text: string): number {
  const [, digits = '', sign] = /^([\d.]+)\s*(%)?$/.exec(text) ?? [];
  const bps = Number(parseTokens(digits, 2));
  if (!(bps <= WHOLE_BPS)) throw new BadValue('a percentage with at most two decimals, such as 95% or 99.5%');
  if (!sign && bps > 0 && bps <= 100)
    throw new BadValue(`written as ${bps}% or as ${digits}%, since it could mean either`);
  return bps;
}

function bonus(text: string): LockUpBonus {
  const [, days, bps] = /^([1-9]\d{0,4}):(\d{1,6})$/.exec(text) ?? [];
  if (days === undefined) throw new BadValue('days, a colon and basis points, such as 90:500 for 5%');
  return { days: Number(days), bps: Number(bps) };
}

export const POLICY = {
  ...DAILY_POOL,
  split: {
    flag: '--split <rule>',
    description: "even, proportional (to each node's weighted work) or duties (by those done)",
    read: oneOf('EVEN', 'PROPORTIONAL', 'DUTIES'),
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
  minDutyRate: {
    flag: '--min-duty-rate <percent>',
    description: "a node that did a smaller part of a day's duties takes no share of it",
    read: percentage,
  },
  lockUpBonus: {
    flag: '--lock-up-bonus <days:bps>',
    description:
      'a lock-up of so many days raises the weight by so many basis points; split several by commas',
    read: listOf(bonus),
  },
  dailyCap: { flag: '--daily-cap <tokens>', description: 'the most for one node on one day', read: tokens },
  excludedNodes: {
    flag: '--excluded-nodes <ids>',
    description: 'nodes that take no share, split by commas',
    read: listOf(nodeId),
  },
} as const satisfies Settings;

export function policyOf(settings: ValuesOf<typeof POLICY>, { decimals }: Precision, logger: Logger): Policy {
  const { split, submittedWeight, completedWeight, minSubmitted, dailyCap, excludedNodes = [] } = settings;
  const policy = {
    ...{ split, submittedWeight, completedWeight, minSubmitted, excludedNodes },
    dailyPool: unitsOf(settings.dailyPool, decimals, '--daily-pool'),
    dailyCap: dailyCap === undefined ? null : unitsOf(dailyCap, decimals, '--daily-cap'),
    minDutyRateBps: settings.minDutyRate ?? DEFAULT_POLICY.minDutyRateBps,
    lockUpBonuses: settings.lockUpBonus ?? DEFAULT_POLICY.lockUpBonuses,
  };
  checkPolicy(policy);
  if (hasIdleWeights(policy)) logger.warn({}, 'This split ignores the weights: add --split proportional.');
  return policy;
}

function hasIdleWeights({ split, submittedWeight, completedWeight }: Policy): boolean {
  const usual = DEFAULT_POLICY;
  return (
    split !== 'PROPORTIONAL' &&
    (submittedWeight !== usual.submittedWeight || completedWeight !== usual.completedWeight)
  );
}
