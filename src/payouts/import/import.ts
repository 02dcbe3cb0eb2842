import type { RpcClient } from '../../rpc/rpc-client.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import { CUT_LINE_ADVICE, wholeLines } from './truncated-line.js';
import { type Entry, entryWithHash, isSameWindow, newEntry, paymentOf } from '../ledger/entry.js';
import { assertChain, assertNoOverlap, marketOf } from '../plan/guards.js';
import { refuseProblems } from '../json-fields.js';
import type { Ledger } from '../ledger/ledger.js';
import { insisting, receiptRequest, transactionRequest } from '../reads.js';
import type { LogLine, ReceiptsLog } from '../ledger/receipts-log.js';
import { reconcile, review } from '../ledger/review.js';
import { asMined, blockOfReceipt } from '../ledger/verdict.js';

const SECONDS_PER_DAY = 86_400;

export interface ImportOptions {
  readonly window: DayWindow;
  /** The lines that paid this window, where a log holds several. */
  readonly lines: { readonly first: number; readonly last: number } | undefined;
  readonly allowRepeats: boolean;
  /** Gives this window to the lines that were imported under another. */
  readonly correctDays: boolean;
}

export interface Imported {
  readonly added: readonly Entry[];
  readonly corrected: readonly Entry[];
  readonly known: readonly Entry[];
  readonly warnings: readonly string[];
}

/** The line as an entry that is yet to get its id, or how the chain contradicts it. */
async function check(
  rpc: RpcClient,
  line: LogLine,
  window: DayWindow,
  dataMarket: string | null,
): Promise<Entry | string> {
  const { nodeId, recipient, amount, transactionHash, chainId } = line;
  if (chainId !== rpc.chainId)
    return `it is of chain ${chainId}, but the endpoint serves chain ${rpc.chainId}`;
  const [transaction, receipt] = await rpc.all([
    insisting(transactionRequest(transactionHash)),
    insisting(receiptRequest(transactionHash)),
  ]);
  const block = receipt && (await blockOfReceipt(rpc, receipt));
  if (!transaction || !receipt || !block) return `the endpoint finds no mined transaction ${transactionHash}`;
  if (transaction.to !== recipient)
    return `its recipient is ${recipient}, but the chain has ${transaction.to ?? 'none'}`;
  if (transaction.value !== amount)
    return `its amount is ${amount} wei, but the chain has ${transaction.value}`;
  if (receipt.succeeded !== line.succeeded)
    return `its status is ${Number(line.succeeded)}, but the chain has ${Number(receipt.succeeded)}`;
  const origin = {
    sender: transaction.from,
    nonce: transaction.nonce,
    signedAfterBlock: block.number - 1,
    signedAfterHash: block.parentHash,
  };
  const transfer = { chainId, dataMarket, nodeId, recipient, amount, ...window, ...origin };
  return asMined(newEntry([], transfer, { transactionHash, signedBytes: null }), receipt, block);
}

function repeatProblem(entry: Entry, entries: readonly Entry[]): string | undefined {
  const paid = entries.filter((other) => other !== entry && other.status === 'CONFIRMED');
  const earlier = entry.status === 'CONFIRMED' && paymentOf(paid, entry.nodeId, entry);
  if (!earlier) return undefined;
  return (
    `node ${entry.nodeId} is already paid for days ${formatWindow(earlier)} by ${earlier.transactionHash}. If the log ` +
    'holds several windows, import each with --lines; if the node was paid twice, add --allow-repeats'
  );
}

/** The entries of these lines that were imported under other days. What loomdex signed had its days approved. */
function misdated(entries: readonly Entry[], lines: readonly LogLine[], window: DayWindow): Entry[] {
  return lines
    .flatMap(({ transactionHash }) => entryWithHash(entries, transactionHash) ?? [])
    .filter((entry) => entry.attempts[0]?.signedBytes === null && !isSameWindow(entry, window));
}

function spreadWarnings(added: readonly Entry[]): string[] {
  const times = added.map(({ timestamp }) => timestamp ?? 0).sort((a, b) => a - b);
  const days = Math.floor(((times.at(-1) ?? 0) - (times[0] ?? 0)) / SECONDS_PER_DAY);
  return days > 0
    ? [`These payments were made over ${days + 1} days: check that all are for the one window.`]
    : [];
}

/** Takes in the lines of an old log that the chain bears out: all of them, or none. */
export async function importLog(
  rpc: RpcClient,
  ledger: Ledger,
  log: ReceiptsLog,
  options: ImportOptions,
): Promise<Imported> {
  const { window, allowRepeats } = options;
  const { first, last } = options.lines ?? { first: 1, last: Infinity };
  assertChain(ledger, rpc.chainId);
  const reviewed = await review(rpc, ledger.entries);
  const whole = await wholeLines(rpc, log, reviewed, window);
  const lines = whole.lines.filter(({ number }) => number >= first && number <= last);
  if (options.lines && lines.length === 0)
    throw new UserError(`${log.path} has no payment on those lines: check --lines.`);
  const moved = new Set(options.correctDays ? misdated(reviewed, lines, window).map(({ id }) => id) : []);
  const entries = reviewed.map((entry) => (moved.has(entry.id) ? { ...entry, ...window } : entry));
  const checked = await Promise.all(
    lines.map(async (line) => ({
      line,
      found:
        entryWithHash(entries, line.transactionHash) ?? (await check(rpc, line, window, marketOf(ledger))),
    })),
  );

  const before = entries.length;
  const known = new Set<Entry>();
  const problems: string[] = [];
  for (const { line, found } of checked) {
    const refuse = (problem: string): unknown => problems.push(`line ${line.number}: ${problem}`);
    const twin = entryWithHash(entries, line.transactionHash);
    if (typeof found === 'string') refuse(found);
    else if (!twin) {
      const problem = allowRepeats ? undefined : repeatProblem(found, entries);
      if (problem) refuse(problem);
      entries.push({
        ...found,
        id: (entries.at(-1)?.id ?? 0) + 1,
        isLogged: line.number !== log.cut?.number,
      });
    } else if (
      twin.nodeId !== line.nodeId ||
      twin.recipient !== line.recipient ||
      twin.amount !== line.amount
    )
      refuse(
        `its transaction is already recorded as ${twin.amount} wei to ${twin.recipient} for node ${twin.nodeId}`,
      );
    else if (moved.has(twin.id)) {
      const problem = allowRepeats ? undefined : repeatProblem(twin, entries);
      if (problem) refuse(problem);
    } else if (twin === found) known.add(twin);
  }
  const isNew = entries.length > before || moved.size > 0;
  if (isNew && !allowRepeats) assertNoOverlap(entries, window);
  refuseProblems(problems, `Nothing was imported from ${log.path}. Correct it, or check --rpc-url:`);
  if (!isNew && known.size > 0 && ![...known].some((entry) => isSameWindow(entry, window))) {
    const windows = [...new Set([...known].map(formatWindow))].join(' and ');
    throw new UserError(
      `The ledger already has these payments, for days ${windows}: check --days. ` +
        'If an earlier import named the wrong days, add --correct-days.',
    );
  }
  await ledger.save(reconcile(entries));
  const added = ledger.entries.slice(before);
  const corrected = ledger.entries.filter(({ id }) => moved.has(id));
  const doubts = whole.doubt === undefined ? [] : [`${whole.doubt}, so it is left out. ${CUT_LINE_ADVICE}`];
  return { added, corrected, known: [...known], warnings: [...doubts, ...spreadWarnings(added)] };
}
