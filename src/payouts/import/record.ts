// Takes in payments that another wallet made, after checking them on the chain.
import { getAddress } from 'ethers/address';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { type DayWindow, formatWindow } from '../../rules/window.js';
import { groupBy } from '../../support/group.js';
import {
  entriesWithHash,
  type Entry,
  isSameWindow,
  type Payment,
  paymentOf,
  shortPaymentsOf,
  sumOf,
} from '../ledger/entry.js';
import type { Ledger } from '../ledger/ledger.js';
import { reconcile, review } from '../ledger/review.js';
import { assertChain, assertNoOverlap, assertOrderFits, marketOf } from '../plan/guards.js';
import { refuseProblems } from '../plan/json-fields.js';
import type { Order } from '../plan/order.js';
import type { Arrivals } from '../transfers/arrivals.js';
import { findMined, type Mined } from '../transfers/reads.js';
import { describeAmount, describeToken } from '../transfers/transfer.js';
import { minedEntry, unclaimedArrivals } from './mined-payment.js';

export interface RecordOptions {
  readonly window: DayWindow;
  readonly hashes: readonly string[];
  /** What was due, beyond what the ledger has reserved or pending for these days. */
  readonly order: Order | undefined;
  readonly allowRepeats: boolean;
  /** Takes what a node's address got as that node's payment, even if it is more or less than was due. */
  readonly allowDifference: boolean;
}

export interface Recorded {
  readonly added: readonly Entry[];
  readonly known: readonly Entry[];
  readonly warnings: readonly string[];
}

interface Claim {
  readonly payment: Payment;
  readonly received: bigint;
}

/** The payments that the ledger expects for a window without any file. */
export function awaitedIn({ entries, reservations }: Ledger, window: DayWindow): Payment[] {
  const unfinished = entries
    .filter(({ status, failure }) => status === 'PENDING' || failure === 'SHORT')
    .filter((entry) => !confirmedOf(entries, entry));
  return [...reservations, ...unfinished].filter((payment) => isSameWindow(payment, window));
}

/** One payment for each node: what is still due to it after any short payment. Unpaid nodes come first. */
function expectedOf(ledger: Ledger, entries: readonly Entry[], { window, order }: RecordOptions): Payment[] {
  const filed = order?.rewards.map((reward) => ({ ...reward, ...window })) ?? [];
  const byNode = groupBy([...awaitedIn(ledger, window), ...filed], ({ nodeId }) => nodeId);
  const payments = [...byNode.values()].flatMap(([payment]) => {
    if (!payment) return [];
    const last = shortPaymentsOf(entries, payment.nodeId, window).at(-1);
    return last ? { ...payment, amount: last.amount - (last.received ?? 0n) } : payment;
  });
  const rank = (payment: Payment): number => Number(confirmedOf(entries, payment) !== undefined);
  return payments.filter(({ amount }) => amount > 0n).sort((a, b) => rank(a) - rank(b));
}

function confirmedOf(entries: readonly Entry[], payment: Payment): Entry | undefined {
  const confirmed = entries.filter(({ status }) => status === 'CONFIRMED');
  return paymentOf(confirmed, payment.nodeId, payment);
}

/** Shares what one address got among its payments: by equal amounts, then as one sum, then in order if allowed. */
function claimsOf(arrivals: Arrivals, payments: readonly Payment[], isLenient: boolean): Claim[] {
  const claims = payments.flatMap((payment) => {
    const received = arrivals.claimExact(payment.recipient, payment.amount);
    return received ? { payment, received } : [];
  });
  const rest = payments.filter((payment) => !claims.some((claim) => claim.payment === payment));
  const left = rest[0] ? arrivals.leftFor(rest[0].recipient) : 0n;
  if (left !== sumOf(rest) && !isLenient) return claims;
  for (const payment of rest) {
    const received = arrivals.claimPart(payment.recipient, payment === rest.at(-1) ? left : payment.amount);
    const amount = received > payment.amount ? received : payment.amount;
    if (received > 0n) claims.push({ payment: { ...payment, amount }, received });
  }
  return claims;
}

/** Adds a transaction's payments to the entries. Whatever stands in the way goes to `problems`. */
async function withTransaction(
  rpc: RpcClient,
  ledger: Ledger,
  before: readonly Entry[],
  mined: Mined,
  options: RecordOptions,
  problems: string[],
): Promise<readonly Entry[]> {
  const { hash } = mined.transaction;
  const recorded = entriesWithHash(before, hash);
  if (recorded.some(({ blockNumber }) => blockNumber === null)) {
    problems.push(
      `${hash}: the ledger has it, but the endpoint does not yet show that it paid. Run this again`,
    );
    return before;
  }
  const expected = expectedOf(ledger, before, options).filter(
    (payment) => !recorded.some((entry) => entry.nodeId === payment.nodeId && isSameWindow(entry, payment)),
  );
  const dataMarket = options.order?.manifest?.data_market.toLowerCase() ?? marketOf(ledger);
  const problemsBefore = problems.length;
  let entries = before;
  for (const [token, ofToken] of groupBy(expected, (payment) => payment.token)) {
    const arrivals = await unclaimedArrivals(rpc, mined, token, ofToken, before);
    for (const [recipient, payments] of groupBy(ofToken, (payment) => payment.recipient)) {
      const claims = claimsOf(arrivals, payments, options.allowDifference);
      for (const { payment, received } of claims) {
        const earlier = confirmedOf(entries, payment);
        if (earlier && !options.allowRepeats) {
          problems.push(
            `${hash}: node ${payment.nodeId} is already paid for days ${formatWindow(earlier)} by ` +
              `${earlier.transactionHash}. Check --days; if the node was paid twice, add --allow-repeats`,
          );
        }
        const origin = { chainId: rpc.chainId, dataMarket };
        entries = [...entries, minedEntry(entries, { ...payment, ...origin }, mined, received)];
      }
      const [payment] = payments;
      const left = arrivals.leftFor(recipient);
      if (!payment || claims.length > 0 || left === 0n) continue;
      problems.push(
        `${hash}: ${getAddress(recipient)} got ${describeAmount(left, payment)}, but node ${payment.nodeId} is ` +
          `due ${describeAmount(payment.amount, payment)}. If that was its payment, add --allow-difference`,
      );
    }
  }
  if (entries !== before || problems.length > problemsBefore) return entries;
  const [other] = recorded;
  const tokens = [...new Set(expected.map(({ token }) => describeToken(token)))].join(' or ') || 'any token';
  if (!other) problems.push(`${hash}: it delivered nothing in ${tokens} to any of these days' recipients`);
  else if (!recorded.some((entry) => isSameWindow(entry, options.window)))
    problems.push(`${hash}: the ledger already has it, for days ${formatWindow(other)}`);
  return entries;
}

/** Records the payments of all the transactions, or of none. */
export async function record(rpc: RpcClient, ledger: Ledger, options: RecordOptions): Promise<Recorded> {
  const { window, order } = options;
  assertChain(ledger, rpc.chainId);
  if (order) assertOrderFits(order, ledger, rpc.chainId);
  const hashes = [...new Set(options.hashes)];
  const found = await Promise.all(hashes.map((hash) => findMined(rpc, hash)));
  const reviewed = await review(rpc, ledger.entries);
  if (!options.allowRepeats)
    assertNoOverlap({ entries: reviewed, reservations: ledger.reservations }, window);
  const problems: string[] = [];
  let entries: readonly Entry[] = reviewed;
  for (const [index, hash] of hashes.entries()) {
    const mined = found[index];
    if (!mined)
      problems.push(`${hash}: the endpoint finds no such mined transaction. A safeTxHash is not one`);
    else if (!mined.receipt.succeeded) problems.push(`${hash}: it reverted, and paid nothing`);
    else entries = await withTransaction(rpc, ledger, entries, mined, options, problems);
  }
  refuseProblems(problems, 'Nothing was recorded. Check --tx, --days, --token and --rewards-file:');
  const { reservations } = ledger;
  await ledger.save(reconcile(entries));
  const added = ledger.entries.slice(reviewed.length);
  const closing = order?.manifest?.last_block_number ?? ledger.dayEnds.get(window.toDay)?.number ?? 0;
  const early = added.filter(({ blockNumber }) => (blockNumber ?? 0) <= closing);
  const bypassed = reservations.filter(
    (reservation) =>
      !reservation.file.endsWith('.csv') &&
      added.some(
        (entry) =>
          !entry.isIndirect && entry.nodeId === reservation.nodeId && isSameWindow(entry, reservation),
      ),
  );
  return {
    added,
    known: hashes.flatMap((hash) => entriesWithHash(reviewed, hash)),
    warnings: [
      ...[...new Set(early.map(({ transactionHash }) => transactionHash))].map(
        (hash) => `${hash} was mined before days ${formatWindow(window)} closed: check that it was for them.`,
      ),
      ...bypassed.map(
        ({ nodeId, file }) =>
          `Node ${nodeId} was paid by a plain transfer, but ${file} pays it too: do not execute that batch as it is.`,
      ),
    ],
  };
}
