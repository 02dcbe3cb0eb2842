import { formatEntries, formatEntriesAsJson } from '../../payouts/ledger/entry-text.js';
import { overlaps, sumOf } from '../../payouts/ledger/entry.js';
import { PLAIN_TRANSFER_GAS } from '../../payouts/plan/gas.js';
import { importLog } from '../../payouts/import/import.js';
import { type Books, Ledger, NO_BOOKS, readBooks } from '../../payouts/ledger/ledger.js';
import { readOrder } from '../../payouts/plan/order.js';
import { ReceiptsLog } from '../../payouts/ledger/receipts-log.js';
import { type Job, rehearse, send } from '../../payouts/send/send.js';
import { REWARDS_FILE } from '../../rules/rewards-manifest.js';
import { formatTokens } from '../../rules/tokens.js';
import { hasEmbeddedServer } from '../../postgres/embedded/server.js';
import { refuseStrayPayments } from '../../postgres/stray-tables.js';
import { UserError } from '../../support/errors.js';
import { command, type Context } from '../command.js';
import { connectDatabase, locateDatabase, openDatabase } from '../connections.js';
import { connectRpc } from '../endpoint.js';
import { ACCOUNT, senderOf, unlockDisburser } from '../payout-account.js';
import { ask, hasTerminal } from '../prompt.js';
import { type Settings, toggle, type ValuesOf } from '../setting.js';
import { DATABASE, ENDPOINT } from '../settings.js';
import { anyText, BadValue, dayWindow, listOf, wholeNumber } from '../values.js';

const SEND = {
  rewardsFile: {
    flag: '--rewards-file <file>',
    description: 'what to pay',
    read: anyText,
    default: `out/${REWARDS_FILE}`,
  },
  receiptsFile: {
    flag: '--receipts-file <file>',
    description: 'the log to honour and add to',
    read: anyText,
    default: 'out/disbursement_log.jsonl',
  },
  days: {
    flag: '--days <first-last>',
    description: 'the days that the file pays, where no manifest says',
    read: dayWindow,
  },
  dryRun: toggle('--dry-run', 'show the plan and change nothing; needs no key'),
  yes: toggle('--yes', 'do not ask before paying'),
  gasLimit: {
    flag: '--gas-limit <gas>',
    description: 'for every transfer; with none, each is estimated',
    read: wholeNumber(PLAIN_TRANSFER_GAS),
  },
  skipNodes: {
    flag: '--skip-nodes <ids>',
    description: 'nodes to leave unpaid for now, split by commas; a pending transfer to one is cancelled',
    read: listOf(wholeNumber(0)),
  },
  requireFinality: toggle(
    '--require-finality',
    'after a failed transfer, sign no new one until the failure is finalized',
  ),
  receiptTimeout: {
    flag: '--receipt-timeout <seconds>',
    description: 'how long to wait for each transfer',
    read: wholeNumber(1, 86_400),
    default: '60',
  },
  ...ACCOUNT,
  ...ENDPOINT,
  ...DATABASE,
} as const satisfies Settings;

function lineRange(text: string): { first: number; last: number } {
  try {
    const { fromDay: first, toDay: last } = dayWindow(text);
    return { first, last };
  } catch {
    throw new BadValue('the first line and then the last, such as 1-20');
  }
}

async function jobOf(settings: ValuesOf<typeof SEND>, context: Context): Promise<Omit<Job, 'sender'>> {
  return {
    order: await readOrder(settings.rewardsFile, settings.days),
    rpc: await connectRpc(settings, context),
    receiptsPath: settings.receiptsFile,
    gasLimit: settings.gasLimit === undefined ? undefined : BigInt(settings.gasLimit),
    skippedNodes: settings.skipNodes ?? [],
    requireFinality: settings.requireFinality,
    logger: context.logger,
    print: (text) => context.print(text),
  };
}

/** Creates no database and no schema. */
async function peekAtBooks(settings: ValuesOf<typeof DATABASE>, context: Context): Promise<Books> {
  if (settings.databaseUrl === undefined && !hasEmbeddedServer(settings.dataDir)) {
    context.logger.warn({}, `There is no database in ${settings.dataDir}, so the ledger is empty.`);
    return NO_BOOKS;
  }
  const database = await connectDatabase(await locateDatabase(settings, context), context);
  await refuseStrayPayments(database);
  return database.read(readBooks);
}

async function confirm(signal: AbortSignal): Promise<void> {
  if (!hasTerminal())
    throw new UserError('Nothing was sent, since there is no terminal to ask: add --yes to pay this plan.');
  const answer = await ask('Type yes to pay this: ', signal);
  if (answer.trim().toLowerCase() !== 'yes')
    throw new UserError('Nothing was sent, since the answer was not yes.');
}

export const commands = [
  command({
    usage: 'payouts send',
    summary: 'pay a reward file, each node once',
    examples: [
      'loomdex payouts send --dry-run',
      'loomdex payouts send --rewards-file out/validator_rewards.json --days 31-60',
    ],
    settings: SEND,
    async run(settings, context) {
      const { signal } = context;
      const job = await jobOf(settings, context);
      if (settings.dryRun) {
        await rehearse({ ...job, sender: senderOf(settings) }, await peekAtBooks(settings, context));
        return;
      }
      const disburser = await unlockDisburser(settings, signal);
      const database = await openDatabase(settings, context);
      await refuseStrayPayments(database);
      await Ledger.hold(database, (ledger) =>
        send({ ...job, sender: disburser.address }, ledger, {
          disburser,
          confirm: () => (settings.yes ? Promise.resolve() : confirm(signal)),
          receiptTimeoutMs: settings.receiptTimeout * 1000,
          signal,
        }),
      );
    },
  }),
  command({
    usage: 'payouts import <file>',
    summary: 'check an old disbursement_log.jsonl against the chain, and take it into the ledger',
    examples: [
      'loomdex payouts import out/disbursement_log.jsonl --days 1-30',
      'loomdex payouts import out/disbursement_log.jsonl --days 31-60 --lines 21-40',
    ],
    settings: {
      days: {
        flag: '--days <first-last>',
        description: 'the days that the log paid',
        read: dayWindow,
        required: true,
      },
      lines: {
        flag: '--lines <first-last>',
        description: 'only these lines, where a log holds several windows',
        read: lineRange,
      },
      allowRepeats: toggle('--allow-repeats', 'also take in payments for days that were already paid'),
      correctDays: toggle('--correct-days', 'give --days to lines that were imported under other days'),
      ...ENDPOINT,
      ...DATABASE,
    },
    async run(settings, context, [file = '']) {
      const log = await ReceiptsLog.read(file);
      const rpc = await connectRpc(settings, context);
      const { added, corrected, known, warnings } = await Ledger.hold(
        await openDatabase(settings, context),
        (ledger) => importLog(rpc, ledger, log, { ...settings, window: settings.days }),
      );
      for (const warning of warnings) context.logger.warn({}, warning);
      const changed = [...corrected, ...added];
      if (changed.length > 0) context.print(`${formatEntries(changed)}\n`);
      if (corrected.length > 0) context.print(`Corrected the days of ${corrected.length}.`);
      context.print(`Imported ${added.length}; ${known.length} already in the ledger.`);
    },
  }),
  command({
    usage: 'payouts list',
    summary: 'show the ledger, as the last payout run left it',
    examples: ['loomdex payouts list', 'loomdex payouts list --days 31-60 --json'],
    settings: {
      days: {
        flag: '--days <first-last>',
        description: 'only payments for any of these days',
        read: dayWindow,
      },
      json: toggle('--json', 'print JSON, with every attempt'),
      ...DATABASE,
    },
    async run({ days, json, ...settings }, context) {
      const entries = (await peekAtBooks(settings, context)).entries.filter(
        (entry) => !days || overlaps(entry, days),
      );
      const paid = formatTokens(sumOf(entries.filter(({ status }) => status === 'CONFIRMED')));
      if (json) context.print(formatEntriesAsJson(entries));
      else if (entries.length > 0) context.print(`${formatEntries(entries)}\n\nConfirmed: ${paid} tokens`);
      else context.print(`The ledger has no payments${days ? ' for those days' : ''}.`);
    },
  }),
];
