import type { RpcClient } from '../../rpc/rpc-client.js';
import { SECONDS_IN_DAY } from '../../rules/calendar.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { UserError } from '../../support/errors.js';
import { groupBy } from '../../support/group.js';
import { entriesWithHash, type Entry, isSameWindow, paymentOf } from '../ledger/entry.js';
import type { Ledger } from '../ledger/ledger.js';
import type { LogLine, ReceiptsLog } from '../ledger/receipts-log.js';
import { reconcile, review } from '../ledger/review.js';
import { assertChain, assertIdsFit, assertNoOverlap, marketOf } from '../plan/guards.js';
import { refuseProblems } from '../plan/json-fields.js';
import { LineChecker } from './line-checker.js';
import { TRUNCATED_LINE_ADVICE, wholeLines } from './truncated-line.js';

export interface ImportOptions {
  /** For the lines that do not carry their own days. */
  readonly window: DayWindow | undefined;
  /** The lines that paid this window, where a log holds several. */
  readonly lines: { readonly first: number; readonly last: number } | undefined;
  readonly allowRepeats: boolean;
  /** Gives this window to the lines that were imported under another, or that carry another. */
  readonly correctDays: boolean;
}

export interface Imported {
  readonly added: readonly Entry[];
  readonly corrected: readonly Entry[];
  readonly known: readonly Entry[];
  readonly warnings: readonly string[];
}

type DatedLine = LogLine & { readonly days: DayWindow };

function repeatProblem(entry: Entry, entries: readonly Entry[]): string | undefined {
  const paid = entries.filter((other) => other !== entry && other.status === 'CONFIRMED');
  const earlier = entry.status === 'CONFIRMED' && paymentOf(paid, entry.nodeId, entry);
  if (!earlier) return undefined;
  return (
    `node ${entry.nodeId} is already paid for days ${formatWindow(earlier)} by ${earlier.transactionHash}. If the log ` +
    'holds several windows, import each with --lines; if the node was paid twice, add --allow-repeats'
  );
}

function spreadWarnings(added: readonly Entry[]): string[] {
  const times = added.map(({ timestamp }) => timestamp ?? 0).sort((a, b) => a - b);
  const days = Math.floor(((times.at(-1) ?? 0) - (times[0] ?? 0)) / SECONDS_IN_DAY);
  return days > 0
    ? [`These payments were made over ${days + 1} days: check that all are for the one window.`]
    : [];
}

function datedLines(lines: readonly LogLine[], path: string, options: ImportOptions): DatedLine[] {
  const { first, last } = options.lines ?? { first: 1, last: Infinity };
  const chosen = lines.filter(({ number }) => number >= first && number <= last);
  if (options.lines && chosen.length === 0)
    throw new UserError(`${path} has no payment on those lines: check --lines.`);
  return chosen.map((line) => {
    const window = options.correctDays ? options.window : (line.window ?? options.window);
    if (window) return { ...line, days: { fromDay: window.fromDay, toDay: window.toDay } };
    throw new UserError(`Add --days <first-last>: the days that line ${line.number} of ${path} paid.`);
  });
}

/** The entry that already stands for a line's transfer. */
function twinOf(entries: readonly Entry[], line: DatedLine, isMoving: boolean): Entry | undefined {
  const twins = entriesWithHash(entries, line.transactionHash).filter(
    (entry) => !entry.isIndirect || entry.nodeId === line.nodeId,
  );
  const isAlike = (entry: Entry): boolean => !entry.isIndirect || isMoving;
  return twins.find((entry) => isSameWindow(entry, line.days)) ?? twins.find(isAlike);
}

/** Takes in the lines of a log that the chain bears out: all of them, or none. */
export async function importLog(
  rpc: RpcClient,
  ledger: Ledger,
  log: ReceiptsLog,
  options: ImportOptions,
): Promise<Imported> {
  const { window, allowRepeats, correctDays } = options;
  assertChain(ledger, rpc.chainId);
  assertIdsFit(log.lines, log.path, ledger);
  const reviewed = await review(rpc, ledger.entries);
  const whole = await wholeLines(rpc, log, reviewed, window);
  const lines = datedLines(whole.lines, log.path, options);
  const checker = new LineChecker(rpc, marketOf(ledger));
  await checker.prefetch(lines.filter((line) => !twinOf(reviewed, line, correctDays)));

  let entries = reviewed;
  const changed = new Map<number, DatedLine>();
  const known = new Set<Entry>();
  const problems: string[] = [];
  const refuse = (line: LogLine, problem: string): unknown =>
    problems.push(`line ${line.number}: ${problem}`);
  for (const line of lines) {
    const twin = twinOf(entries, line, correctDays);
    if (!twin) {
      const entry = await checker.entryOf(line, line.days, entries);
      if (typeof entry === 'string') refuse(line, entry);
      else {
        entries = [...entries, { ...entry, isLogged: line.number !== log.truncated?.number }];
        changed.set(entry.id, line);
      }
    } else if (
      twin.nodeId !== line.nodeId ||
      twin.recipient !== line.recipient ||
      twin.amount !== line.amount
    )
      refuse(
        line,
        `its transaction is already recorded as ${twin.amount} wei to ${twin.recipient} for node ${twin.nodeId}`,
      );
    // What loomdex signed had its days approved, so only what was imported can move.
    else if (correctDays && twin.attempts[0]?.signedBytes === null && !isSameWindow(twin, line.days)) {
      entries = entries.map((entry) => (entry === twin ? { ...entry, ...line.days } : entry));
      changed.set(twin.id, line);
    } else if (!changed.has(twin.id)) known.add(twin);
  }
  if (!allowRepeats) {
    for (const [line] of groupBy([...changed.values()], (each) => formatWindow(each.days)).values())
      if (line) assertNoOverlap({ entries, reservations: ledger.reservations }, line.days);
    for (const entry of entries) {
      const line = changed.get(entry.id);
      const rivals = line && entries.filter(({ id }) => id < entry.id || !changed.has(id));
      const problem = rivals && repeatProblem(entry, rivals);
      if (line && problem) refuse(line, problem);
    }
  }
  refuseProblems(problems, `Nothing was imported from ${log.path}. Correct it, or check --rpc-url:`);
  if (
    window &&
    changed.size === 0 &&
    known.size > 0 &&
    ![...known].some((entry) => isSameWindow(entry, window))
  ) {
    const windows = [...new Set([...known].map(formatWindow))].join(' and ');
    throw new UserError(
      `The ledger already has these payments, for days ${windows}: check --days. ` +
        'If an earlier import named the wrong days, add --correct-days.',
    );
  }
  await ledger.save(reconcile(entries));
  const added = ledger.entries.slice(reviewed.length);
  const corrected = ledger.entries.slice(0, reviewed.length).filter(({ id }) => changed.has(id));
  const undated = new Set(whole.lines.filter((line) => !line.window).map((line) => line.transactionHash));
  const doubts =
    whole.doubt === undefined ? [] : [`${whole.doubt}, so it is left out. ${TRUNCATED_LINE_ADVICE}`];
  const spread = spreadWarnings(added.filter(({ transactionHash }) => undated.has(transactionHash)));
  return { added, corrected, known: [...known], warnings: [...doubts, ...spread] };
}
