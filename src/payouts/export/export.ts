// Hands a window's payments to another wallet, and reserves them so that nothing else pays them meanwhile.
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { getAddress } from 'ethers/address';
import type { Reservation } from '../../model/ledger.js';
import { formatTokens } from '../../rules/tokens.js';
import { formatWindow } from '../../rules/window.js';
import { messageOf, UserError } from '../../support/errors.js';
import { describeTransfer, isOpen, overlaps, paymentFields, shortPaymentsOf } from '../ledger/entry.js';
import type { Ledger } from '../ledger/ledger.js';
import { marketOf } from '../plan/guards.js';
import { orderWarnings } from '../plan/plan-text.js';
import { standingOf } from '../plan/plan.js';
import { survey, type SurveyOptions } from '../plan/survey.js';
import { safeBatch } from './safe-batch.js';

export interface ExportOptions extends SurveyOptions {
  readonly format: 'safe' | 'csv';
  readonly path: string;
}

export interface Exported {
  readonly reservations: readonly Reservation[];
  readonly warnings: readonly string[];
}

function listOf(payments: readonly Reservation[]): string {
  const rows = payments.map((payment) => ({
    recipient: getAddress(payment.recipient),
    amount: formatTokens(payment.amount, payment.decimals),
    token: payment.token === null ? '' : getAddress(payment.token),
    amount_wei: String(payment.amount),
    node_id: payment.nodeId,
    day_start: payment.fromDay,
    day_end: payment.toDay,
  }));
  return stringify(rows, { header: true });
}

/** The file gets its name only once its days are reserved, so no crash leaves a batch that the ledger lacks. */
async function writeReserved(path: string, text: string, reserve: () => Promise<void>): Promise<void> {
  const draft = `${path}.unfinished`;
  const cannotWrite = (error: unknown): never => {
    throw new UserError(`Cannot write ${path} (${messageOf(error)}): fix that, or give another --out.`);
  };
  await mkdir(dirname(path), { recursive: true }).catch(cannotWrite);
  try {
    await writeFile(draft, text, { flush: true }).catch(cannotWrite);
    await reserve();
    await rename(draft, path).catch(cannotWrite);
  } finally {
    await rm(draft, { force: true });
  }
}

export async function exportPayments(options: ExportOptions, ledger: Ledger): Promise<Exported> {
  const { rpc, order, path, skippedNodes } = options;
  const days = formatWindow(order.window);
  const { entries, warnings } = await survey(options, ledger);
  await ledger.save(entries);
  const open = entries.find((entry) => isOpen(entry) && overlaps(entry, order.window));
  if (open) {
    throw new UserError(
      `Nothing was exported, since ${describeTransfer(open)} could still be mined: ` +
        `finish it with \`loomdex payouts send\`, or cancel it there with --skip-nodes ${open.nodeId}.`,
    );
  }
  const unpaid = order.rewards.filter((reward) => !standingOf(reward, ledger, order.window, skippedNodes));
  const short = unpaid.filter(({ nodeId }) => shortPaymentsOf(entries, nodeId, order.window).length > 0);
  const origin = {
    chainId: rpc.chainId,
    dataMarket: order.manifest?.data_market.toLowerCase() ?? marketOf(ledger),
    file: resolve(path),
  };
  const reservations = unpaid
    .filter((reward) => !short.includes(reward))
    .map((reward) => ({ ...paymentFields({ ...reward, ...order.window }), ...origin }));
  const reserved = ledger.reservations.find((reservation) => overlaps(reservation, order.window));
  if (reservations.length === 0) {
    throw new UserError(
      reserved
        ? `Days ${days} are already reserved for ${reserved.file}: record its payment with \`loomdex payouts record\`, ` +
            'or give it up with `loomdex payouts release`.'
        : `Nothing is left to export for days ${days}: see \`loomdex payouts list --days ${days}\`.`,
    );
  }
  if (existsSync(path))
    throw new UserError(
      `${path} is already there, and may be an earlier batch: remove it, or give another --out.`,
    );
  const text =
    options.format === 'csv'
      ? listOf(reservations)
      : safeBatch(rpc.chainId, `Rewards for days ${days}`, reservations);
  await writeReserved(path, text, () => ledger.reserve(reservations));
  const leftOut = short.map(({ nodeId }) => `Node ${nodeId} is left out, since it has been paid in part.`);
  return {
    reservations,
    warnings: [...warnings, ...orderWarnings(order, entries, skippedNodes), ...leftOut],
  };
}
