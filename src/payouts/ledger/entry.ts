import type { LedgerEntry } from '../../model/ledger.js';
import type { NodeId } from '../../rules/node-id.js';
import { sumOfWei } from '../../rules/rewards.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import type { Asset, Transfer } from '../transfers/transfer.js';

/** One node's reward for one window. */
export interface Payment extends Transfer, Asset, DayWindow {
  readonly nodeId: NodeId;
}

/** A payment's own fields, without those of whatever holds it. */
export function paymentFields({
  nodeId,
  fromDay,
  toDay,
  recipient,
  amount,
  token,
  decimals,
}: Payment): Payment {
  return { nodeId, fromDay, toDay, recipient, amount, token, decimals };
}

export interface Attempt {
  readonly transactionHash: string;
  readonly signedBytes: string | null;
}

/** A row of the ledger with its attempts, oldest first. */
export interface Entry extends Readonly<LedgerEntry> {
  readonly attempts: readonly Attempt[];
}

/** What the chain has decided of an entry. */
export type Verdict = Pick<
  Entry,
  | 'status'
  | 'failure'
  | 'received'
  | 'blockNumber'
  | 'timestamp'
  | 'verdictBlock'
  | 'verdictHash'
  | 'displacedBy'
>;

export const UNDECIDED: Verdict = {
  status: 'PENDING',
  failure: null,
  received: null,
  blockNumber: null,
  timestamp: null,
  verdictBlock: null,
  verdictHash: null,
  displacedBy: null,
};

type Origin = Pick<
  Entry,
  'chainId' | 'dataMarket' | 'isIndirect' | 'sender' | 'nonce' | 'signedAfterBlock' | 'signedAfterHash'
>;

export function newEntry(earlier: readonly Entry[], given: Payment & Origin, attempt: Attempt): Entry {
  const { chainId, dataMarket, isIndirect, sender, nonce, signedAfterBlock, signedAfterHash } = given;
  return {
    ...paymentFields(given),
    ...{ chainId, dataMarket, isIndirect, sender, nonce, signedAfterBlock, signedAfterHash },
    ...UNDECIDED,
    id: (earlier.at(-1)?.id ?? 0) + 1,
    transactionHash: attempt.transactionHash,
    attempts: [attempt],
    isFinal: false,
    isRepeat: false,
    isLogged: false,
  };
}

/** Signing is deterministic, so an imported transfer that is signed again may be the attempt that it already has. */
export function withAttempt(entry: Entry, attempt: Attempt): Entry {
  const { transactionHash } = attempt;
  const attempts = entryWithHash([entry], transactionHash) ? entry.attempts : [...entry.attempts, attempt];
  return { ...entry, transactionHash, attempts };
}

/** Whether it pays its node, or may yet. */
export function isLive(entry: Entry): boolean {
  return entry.status !== 'FAILED';
}

export function withdrawn(entry: Entry): Entry {
  return { ...entry, ...UNDECIDED, status: 'FAILED', failure: 'WITHDRAWN' };
}

/** Whether its nonce is unused, for all that is known, so that loomdex must send it again or cancel it. */
export function isOpen(entry: Entry): boolean {
  return entry.verdictHash === null && !entry.isIndirect;
}

export function overlaps(a: DayWindow, b: DayWindow): boolean {
  return a.fromDay <= b.toDay && b.fromDay <= a.toDay;
}

export function isSameWindow(a: DayWindow, b: DayWindow): boolean {
  return a.fromDay === b.fromDay && a.toDay === b.toDay;
}

/** The entry that pays a node for any of some days. */
export function paymentOf(entries: readonly Entry[], nodeId: NodeId, window: DayWindow): Entry | undefined {
  return entries.find((entry) => entry.nodeId === nodeId && isLive(entry) && overlaps(entry, window));
}

/** Payments that gave a node only part of its reward. Each later one was for what the one before had left. */
export function shortPaymentsOf(entries: readonly Entry[], nodeId: NodeId, window: DayWindow): Entry[] {
  return entries.filter(
    (entry) => entry.nodeId === nodeId && entry.failure === 'SHORT' && overlaps(entry, window),
  );
}

/** Whether its node got something for its days, or may yet. */
export function takesDays(entry: Entry): boolean {
  return isLive(entry) || entry.failure === 'SHORT';
}

/** What the log of a window must hold: that window, and whatever a crash kept out of every log. */
export function dueInLog(entries: readonly Entry[], window: DayWindow | undefined): Entry[] {
  return entries.filter(
    (entry) =>
      entry.blockNumber !== null &&
      (!entry.isLogged || (window !== undefined && isSameWindow(entry, window))),
  );
}

/** More than one only where a contract paid several nodes at once. */
export function entriesWithHash(entries: readonly Entry[], hash: string): Entry[] {
  return entries.filter(({ attempts }) => attempts.some(({ transactionHash }) => transactionHash === hash));
}

export function entryWithHash(entries: readonly Entry[], hash: string): Entry | undefined {
  return entriesWithHash(entries, hash)[0];
}

/** The nonce after the last that the ledger knows to be used. A node that reports less is behind. */
export function nonceFloor(entries: readonly Entry[], sender: string): number {
  return entries
    .filter((entry) => entry.sender === sender && entry.verdictHash !== null)
    .reduce((floor, { nonce }) => Math.max(floor, nonce + 1), 0);
}

export function sumOf(rows: readonly { readonly amount: bigint }[]): bigint {
  return sumOfWei(rows.map(({ amount }) => amount));
}

export function describeTransfer(entry: Entry): string {
  return `the transfer to node ${entry.nodeId} for days ${formatWindow(entry)} (${entry.transactionHash})`;
}
