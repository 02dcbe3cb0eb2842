import { dirname, join } from 'node:path';
import { exportPayments } from '../../payouts/export/export.js';
import { release } from '../../payouts/export/release.js';
import { importLog } from '../../payouts/import/import.js';
import { awaitedIn, record } from '../../payouts/import/record.js';
import type { Books } from '../../payouts/ledger/books.js';
import {
  describeShortfall,
  formatEntries,
  formatEntriesAsJson,
  formatPayments,
} from '../../payouts/ledger/entry-text.js';
import { overlaps } from '../../payouts/ledger/entry.js';
import { logPathsOf, ReceiptsLog } from '../../payouts/ledger/receipts-log.js';
import { Reconciler } from '../../payouts/ledger/reconciler.js';
import { chooseAsset } from '../../payouts/plan/asset.js';
import { type Order, readManifestBeside, readOrder } from '../../payouts/plan/order.js';
import type { SurveyOptions } from '../../payouts/plan/survey.js';
import { type Job, rehearse, send } from '../../payouts/send/send.js';
import { describeTotal } from '../../payouts/transfers/transfer.js';
import { debtsAsJson, debtsOf, describeDebts } from '../../reports/rewards/owed.js';
import { readStatement } from '../../reports/rewards/statement.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { readCovers } from '../../store/figures/covered-days.js';
import { readClosedDays, windowWithin } from '../../store/figures/windows.js';
import { headView } from '../../store/view.js';
import { UserError } from '../../support/errors.js';
import { command, type Context } from '../command.js';
import { openIndex } from '../connections.js';
import { connectRpc } from '../endpoint.js';
import { senderOf, takeSecrets, unlockDisburser } from '../payout-account.js';
import { findLedger, peekAtBooks, refuseIfChainPays, windowOf, withLedger } from '../payout-ledger.js';
import {
  DEFAULT_REWARDS,
  EXPORT,
  IMPORT,
  LIST,
  type ORDER,
  OWED,
  RECORD,
  RELEASE,
  SEND,
} from '../payout-settings.js';
import { policyOf } from '../policy-settings.js';
import { ask, hasTerminal } from '../prompt.js';
import { openWindow } from '../reporting.js';
import type { ValuesOf } from '../setting.js';

/** With `--days` looked up. */
type Dated<Values> = Omit<Values, 'days'> & { readonly days: DayWindow | undefined };
type OrderSettings = Dated<ValuesOf<typeof ORDER>>;

async function orderOf(
  { rewardsFile, days, token }: Pick<OrderSettings, 'rewardsFile' | 'days' | 'token'>,
  rpc: RpcClient,
  books: Books,
): Promise<Order> {
  const asset = await chooseAsset(rpc, token, await readManifestBeside(rewardsFile), books);
  return readOrder(rewardsFile, days, asset);
}

async function surveyOptionsOf(
  settings: OrderSettings,
  rpc: RpcClient,
  books: Books,
): Promise<SurveyOptions> {
  return {
    rpc,
    order: await orderOf(settings, rpc, books),
    logs: logPathsOf(settings.rewardsFile, settings.receiptsFile),
    skippedNodes: settings.skipNodes ?? [],
    sender: undefined,
  };
}

async function jobOf(settings: Dated<ValuesOf<typeof SEND>>, context: Context, books: Books): Promise<Job> {
  return {
    ...(await surveyOptionsOf(settings, await connectRpc(settings, context), books)),
    gasLimit: settings.gasLimit === undefined ? undefined : BigInt(settings.gasLimit),
    requireFinality: settings.requireFinality,
    checkedBelowNonce: settings.checkedBelowNonce,
    logger: context.logger,
    print: (text) => context.print(text),
  };
}

async function confirm(isApproved: boolean, action: 'pay' | 'release', signal: AbortSignal): Promise<void> {
  if (isApproved) return;
  const [outcome, object] = action === 'pay' ? ['sent', 'this plan'] : ['released', 'these'];
  if (!hasTerminal())
    throw new UserError(
      `Nothing was ${outcome}, since there is no terminal to ask: add --yes to ${action} ${object}.`,
    );
  const answer = await ask(`Type yes to ${action} this: `, signal);
  if (answer.trim().toLowerCase() !== 'yes')
    throw new UserError(`Nothing was ${outcome}, since the answer was not yes.`);
}

function describeLedger({ entries, reservations }: Pick<Books, 'entries' | 'reservations'>): string {
  const confirmed = describeTotal(entries.filter(({ status }) => status === 'CONFIRMED'));
  return [
    ...(entries.length > 0 ? [formatEntries(entries), `Confirmed: ${confirmed}`] : []),
    ...(reservations.length > 0
      ? [formatPayments(reservations), `Reserved: ${describeTotal(reservations)}`]
      : []),
  ].join('\n\n');
}

export const commands = [
  command({
    usage: 'payouts send',
    summary: 'pay a reward file from a key, each node once',
    examples: [
      'loomdex payouts send --dry-run',
      'loomdex payouts send --rewards-file out/validator_rewards.json --days 31-60',
    ],
    settings: SEND,
    async run(settings, context) {
      const { signal } = context;
      const secrets = takeSecrets();
      const { database, network } = await findLedger(settings, context);
      refuseIfChainPays(network);
      const dated = { ...settings, days: settings.days && (await windowOf(settings.days, database)) };
      if (settings.dryRun) {
        const books = await peekAtBooks({ database, network }, settings, context);
        await rehearse(
          { ...(await jobOf(dated, context, books)), sender: senderOf(settings, secrets) },
          books,
        );
        return;
      }
      const disburser = await unlockDisburser(settings, secrets, signal);
      await withLedger(settings, context, 'pays', async (ledger) =>
        send({ ...(await jobOf(dated, context, ledger)), sender: disburser.address }, ledger, {
          disburser,
          confirm: () => confirm(settings.yes, 'pay', signal),
          receiptTimeoutMs: settings.receiptTimeout * 1000,
          signal,
        }),
      );
    },
  }),
  command({
    usage: 'payouts export',
    summary: 'write a batch for a Safe or another wallet to pay, and reserve its days',
    examples: [
      'loomdex payouts export --format safe',
      'loomdex payouts export --format csv --out payments.csv',
    ],
    settings: EXPORT,
    async run(settings, context) {
      const { format } = settings;
      const rpc = await connectRpc(settings, context);
      await withLedger(settings, context, 'pays', async (ledger, database) => {
        const named = settings.days && (await windowOf(settings.days, database));
        const options = await surveyOptionsOf({ ...settings, days: named }, rpc, ledger);
        const days = formatWindow(options.order.window);
        const name = `payments_${days}.${format === 'csv' ? 'csv' : 'safe.json'}`;
        const path = settings.out ?? join(dirname(settings.rewardsFile), name);
        const { reservations, warnings } = await exportPayments({ ...options, format, path }, ledger);
        context.print(`${describeLedger({ entries: [], reservations })}\n`);
        for (const warning of warnings) context.print(`Warning: ${warning}`);
        context.print(`Wrote ${path}. Once it is paid, run: loomdex payouts record --days ${days} --tx HASH`);
      });
    },
  }),
  command({
    usage: 'payouts record',
    summary: "check a Safe's or another wallet's payment on the chain, and take it into the ledger",
    examples: ['loomdex payouts record --tx 0x… --days 31-60'],
    settings: RECORD,
    async run(settings, context) {
      const { rewardsFile = DEFAULT_REWARDS } = settings;
      const rpc = await connectRpc(settings, context);
      await withLedger(settings, context, 'records', async (ledger, database) => {
        const window = await windowOf(settings.days, database);
        const needsFile = settings.rewardsFile !== undefined || awaitedIn(ledger, window).length === 0;
        const order = needsFile
          ? await orderOf({ ...settings, rewardsFile, days: window }, rpc, ledger)
          : undefined;
        const log = await ReceiptsLog.readIfThere(logPathsOf(rewardsFile, settings.receiptsFile).written);
        const { added, known, warnings } = await record(rpc, ledger, {
          ...settings,
          window,
          order,
          hashes: settings.tx,
        });
        if (added.length > 0) context.print(`${formatEntries(added)}\n`);
        for (const warning of warnings) context.print(`Warning: ${warning}`);
        const left = ledger.reservations.filter((reservation) => overlaps(reservation, window));
        const rest =
          left.length > 0 ? ` Still reserved: ${left.map(({ nodeId }) => `node ${nodeId}`).join(', ')}.` : '';
        context.print(`Recorded ${added.length}; ${known.length} already in the ledger.${rest}`);
        await new Reconciler(rpc, ledger, log, window).fillLog();
        const short = added.filter(({ failure }) => failure === 'SHORT');
        if (short.length > 0)
          throw new UserError(
            short
              .map((entry) => `Node ${entry.nodeId} is not paid in full: ${describeShortfall(entry)}.`)
              .join('\n'),
          );
      });
    },
  }),
  command({
    usage: 'payouts release',
    summary: 'give up an exported batch, so that its days can be paid in another way',
    examples: ['loomdex payouts release --days 31-60'],
    settings: RELEASE,
    async run(settings, context) {
      await withLedger(settings, context, 'records', async (ledger, database) =>
        release(ledger, {
          window: await windowOf(settings.days, database),
          nodes: settings.nodes,
          confirm: () => confirm(settings.yes, 'release', context.signal),
          print: (text) => context.print(text),
        }),
      );
    },
  }),
  command({
    usage: 'payouts import <file>',
    summary: 'check a disbursement_log.jsonl against the chain, and take it into the ledger',
    examples: [
      'loomdex payouts import out/disbursement_log.jsonl --days 1-30',
      'loomdex payouts import out/disbursement_log.jsonl --days 31-60 --lines 21-40',
    ],
    settings: IMPORT,
    async run(settings, context, [file = '']) {
      const log = await ReceiptsLog.read(file);
      const rpc = await connectRpc(settings, context);
      await withLedger(settings, context, 'records', async (ledger, database) => {
        const window = settings.days && (await windowOf(settings.days, database));
        const { added, corrected, known, warnings } = await importLog(rpc, ledger, log, {
          ...settings,
          window,
        });
        for (const warning of warnings) context.logger.warn({}, warning);
        const changed = [...corrected, ...added];
        if (changed.length > 0) context.print(`${formatEntries(changed)}\n`);
        if (corrected.length > 0) context.print(`Corrected the days of ${corrected.length}.`);
        context.print(`Imported ${added.length}; ${known.length} already in the ledger.`);
      });
    },
  }),
  command({
    usage: 'payouts owed',
    summary: 'list, by node, the closed days that are unpaid or reserved',
    examples: ['loomdex payouts owed', 'loomdex payouts owed --days 1-60 --split proportional --json'],
    settings: OWED,
    async run(settings, context) {
      const database = await openIndex(settings, context);
      const { network } = database.model;
      refuseIfChainPays(network);
      if (network.rewards === 'none')
        throw new UserError(`The network ${network.name} has no rewards, so nothing is owed.`);
      const policy = policyOf(settings, network.token, context.logger);
      const text = await database.read(async (session) => {
        const days =
          settings.days ?? windowWithin(await readClosedDays(session, await headView(session)), {});
        if (!days) return settings.json ? '[]' : 'No day is closed yet, so nothing is owed.';
        const statement = await readStatement(await openWindow(session, days, context, settings), policy);
        const debts = debtsOf(statement, await readCovers(session));
        return settings.json ? debtsAsJson(debts) : describeDebts(statement, debts);
      });
      context.print(text);
    },
  }),
  command({
    usage: 'payouts list',
    summary: 'show the ledger, as the last payout run left it',
    examples: ['loomdex payouts list', 'loomdex payouts list --days 31-60 --json'],
    settings: LIST,
    async run({ json, ...settings }, context) {
      const found = await findLedger(settings, context);
      const days = settings.days && (await windowOf(settings.days, found.database));
      const books = await peekAtBooks(found, settings, context);
      const isChosen = (payment: DayWindow): boolean => !days || overlaps(payment, days);
      const [entries, reservations] = [books.entries.filter(isChosen), books.reservations.filter(isChosen)];
      if (json) context.print(formatEntriesAsJson(entries));
      else
        context.print(
          describeLedger({ entries, reservations }) ||
            `The ledger has no payments${days ? ' for those days' : ''}.`,
        );
    },
  }),
];
