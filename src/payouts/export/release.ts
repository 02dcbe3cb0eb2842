import type { NodeId } from '../../rules/node-id.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import { formatPayments } from '../ledger/entry-text.js';
import { isSameWindow, overlaps, type Payment, withdrawn } from '../ledger/entry.js';
import type { Ledger } from '../ledger/ledger.js';

export interface ReleaseOptions {
  readonly window: DayWindow;
  /** All of them if unset. */
  readonly nodes: readonly NodeId[] | undefined;
  /** Throws unless the operator approves. */
  confirm(): Promise<void>;
  print(text: string): void;
}

/** Frees days that wait for another wallet: reserved ones, and those of a recorded batch that the chain dropped. */
export async function release(ledger: Ledger, options: ReleaseOptions): Promise<void> {
  const { window, nodes } = options;
  const isChosen = (payment: Payment): boolean =>
    isSameWindow(payment, window) && (nodes?.includes(payment.nodeId) ?? true);
  const reservations = ledger.reservations.filter(isChosen);
  const dropped = ledger.entries.filter(
    (entry) =>
      entry.isIndirect && entry.verdictHash === null && entry.failure !== 'WITHDRAWN' && isChosen(entry),
  );
  const chosen = [...reservations, ...dropped];
  if (chosen.length === 0) {
    const near = new Set(ledger.reservations.filter((other) => overlaps(other, window)).map(formatWindow));
    const hint =
      near.size > 0 ? `days ${[...near].join(' and ')} have reservations` : 'see `loomdex payouts list`';
    throw new UserError(
      `Nothing is reserved for days ${formatWindow(window)}${nodes ? ' of those nodes' : ''}: ${hint}.`,
    );
  }
  options.print(
    `${formatPayments(chosen)}\n\nWarning: these can then be paid again. First make sure that their batch was ` +
      'not executed and never will be: reject it in the wallet, and delete its file.',
  );
  await options.confirm();
  await ledger.save(dropped.map(withdrawn));
  await ledger.release(reservations);
  options.print(`Released ${chosen.length}.`);
}
