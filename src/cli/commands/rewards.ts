import type { Database } from '../../postgres/database.js';
import { earningsReport } from '../../reports/earnings.js';
import { writeFiles } from '../../reports/output.js';
import { rewardFiles } from '../../reports/rewards/files.js';
import { readStatement } from '../../reports/rewards/statement.js';
import { describeStatement } from '../../reports/rewards/table.js';
import { checkPolicy, DEFAULT_POLICY, type Policy } from '../../rules/rewards.js';
import type { NamedDays } from '../../store/figures/windows.js';
import { UserError } from '../../support/errors.js';
import { command, type Context } from '../command.js';
import { openIndex } from '../connections.js';
import { openWindow, REPORT } from '../reporting.js';
import type { Settings, ValuesOf } from '../setting.js';
import { DAILY_POOL, DATABASE } from '../settings.js';
import { listOf, oneOf, tokens, wholeNumber } from '../values.js';

const POLICY = {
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

function policyOf(settings: ValuesOf<typeof POLICY>): Policy {
  const { dailyPool, split, submittedWeight, completedWeight, minSubmitted } = settings;
  const { dailyCap = null, excludedNodes = [] } = settings;
  return { dailyPool, split, submittedWeight, completedWeight, minSubmitted, dailyCap, excludedNodes };
}

function hasIdleWeights({ split, submittedWeight, completedWeight }: Policy): boolean {
  const usual = DEFAULT_POLICY;
  return (
    split === 'EVEN' &&
    (submittedWeight !== usual.submittedWeight || completedWeight !== usual.completedWeight)
  );
}

async function reportEarnings(
  database: Database,
  days: NamedDays,
  out: string,
  context: Context,
): Promise<void> {
  const { name, rewards } = database.model.network;
  if (rewards === 'none')
    throw new UserError(`The network ${name} has no rewards: \`loomdex export\` writes what it has.`);
  const { files, table, isWhole } = await database.read(async (session) =>
    earningsReport(await openWindow(session, days, context)),
  );
  if (!isWhole)
    context.logger.warn({}, 'The chain does not show some of these rewards: their amounts are left empty.');
  const names = await writeFiles(out, files, context.signal);
  context.print(`${table}\n\nWrote ${names.join(', ')} to ${out}`);
}

export const commands = [
  command({
    usage: 'rewards',
    summary: "work out a window's rewards, and write the files to pay from",
    examples: [
      'loomdex rewards --day-start 31 --day-end 60 --out out',
      'loomdex rewards --day-start 31 --day-end 60 --split proportional --daily-cap 12000 --excluded-nodes 2,7',
    ],
    settings: {
      dayStart: { ...REPORT.dayStart, required: true },
      dayEnd: { ...REPORT.dayEnd, required: true },
      out: { ...REPORT.out, default: 'out' },
      ...POLICY,
      ...DATABASE,
    },
    async run(settings, context) {
      const { logger } = context;
      const policy = policyOf(settings);
      checkPolicy(policy);
      if (hasIdleWeights(policy))
        logger.warn({}, 'An even split ignores the weights: add --split proportional.');
      const days = { fromDay: settings.dayStart, toDay: settings.dayEnd };
      const database = await openIndex(settings, context);
      if (!database.model.has('policyRewards')) return reportEarnings(database, days, settings.out, context);
      const statement = await database.read(async (session) =>
        readStatement(await openWindow(session, days, context), policy),
      );
      if (statement.submissionsWithoutNode > 0) {
        logger.warn(
          {},
          `The window holds submissions with no node (${statement.submissionsWithoutNode}), which earn nothing. ` +
            '`loomdex export` lists their signers under node 0.',
        );
      }
      const names = await writeFiles(settings.out, rewardFiles(statement), context.signal);
      context.print(`${describeStatement(statement)}\n\nWrote ${names.join(', ')} to ${settings.out}`);
    },
  }),
];
