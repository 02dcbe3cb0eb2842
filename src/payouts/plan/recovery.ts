// What must be sent before any new transfer is signed: something for each nonce that the ledger has left open.
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { NodeId } from '../../rules/node-id.js';
import { UserError } from '../../support/errors.js';
import { describeTransfer, type Entry, isLive, isOpen, nonceFloor } from '../ledger/entry.js';
import { nonceRequest } from '../transfers/reads.js';
import { emptyTransfer } from '../transfers/transfer.js';
import { estimateGas, type Fees, type Funds, roughGasOf, type Terms, termsAt, termsOf } from './gas.js';

/** More unused nonces than this below a pending transfer mean a node that is behind, not a reorganisation. */
const MOST_GAPS = 20;

export interface Circumstances {
  readonly rpc: RpcClient;
  readonly fees: Fees;
  readonly funds: Funds | undefined;
  readonly gasLimit: bigint | undefined;
  readonly skippedNodes: readonly NodeId[];
}

interface AtNonce {
  readonly sender: string;
  readonly nonce: number;
  /** For what may have to be signed. */
  readonly terms: Terms;
}

/** Sends a pending transfer again: its stored bytes if they will do, or else a replacement at its nonce. */
export interface Resend extends AtNonce {
  readonly kind: 'resend';
  readonly entry: Entry;
  readonly storedBytes: string | undefined;
}

/** Uses a nonce up with an empty transfer to the sender itself: to cancel an entry, or to fill a gap below one. */
export interface Cancel extends AtNonce {
  readonly kind: 'cancel';
  readonly entry: Entry | undefined;
}

export type Step = Resend | Cancel;

function newestBytesOf(entry: Entry | undefined): string | undefined {
  return entry?.attempts.findLast(({ signedBytes }) => signedBytes !== null)?.signedBytes ?? undefined;
}

function canSignFor({ sender }: Entry, { funds }: Circumstances): boolean {
  return funds === undefined || funds.address === sender;
}

function needsKeyOf(entry: Entry): UserError {
  return new UserError(
    `Only the key of ${entry.sender} can settle ${describeTransfer(entry)}: run this once with that key, ` +
      `or leave the node out with --skip-nodes ${entry.nodeId}.`,
  );
}

async function resend(entry: Entry, given: Circumstances): Promise<Resend> {
  const { sender, nonce } = entry;
  const bytes = newestBytesOf(entry);
  const stored = bytes === undefined ? undefined : termsOf(bytes);
  if (!canSignFor(entry, given)) {
    if (!stored) throw needsKeyOf(entry);
    return { kind: 'resend', sender, nonce, entry, terms: stored, storedBytes: bytes };
  }
  const estimate = await estimateGas(given.rpc, entry, given.funds, given.gasLimit);
  const asBefore = stored?.gasLimit ?? roughGasOf(entry);
  const { least, limit } = 'failure' in estimate ? { least: asBefore, limit: asBefore } : estimate;
  const willDo = stored && stored.maxFee >= given.fees.least && stored.gasLimit >= least;
  const terms = termsAt(given.fees, limit, stored);
  return { kind: 'resend', sender, nonce, entry, terms, storedBytes: willDo ? bytes : undefined };
}

async function cancel(
  sender: string,
  nonce: number,
  entry: Entry | undefined,
  given: Circumstances,
): Promise<Cancel> {
  const estimate = await estimateGas(given.rpc, emptyTransfer(sender), given.funds, given.gasLimit);
  const gasLimit = 'failure' in estimate ? roughGasOf(emptyTransfer(sender)) : estimate.limit;
  const bytes = newestBytesOf(entry);
  const terms = termsAt(given.fees, gasLimit, bytes === undefined ? undefined : termsOf(bytes));
  return { kind: 'cancel', sender, nonce, entry, terms };
}

/** Nonces below an open entry that nothing uses, as when a reorganisation drops another wallet's transaction. */
async function gapsOf(rpc: RpcClient, sender: string, entries: readonly Entry[]): Promise<number[]> {
  const open = entries.filter((entry) => entry.sender === sender && isOpen(entry)).map(({ nonce }) => nonce);
  if (open.length === 0) return [];
  const [reported] = await rpc.all([nonceRequest(sender, 'pending')]);
  const gaps: number[] = [];
  for (let nonce = Math.max(reported, nonceFloor(entries, sender)); nonce < Math.max(...open); nonce++) {
    if (!open.includes(nonce) && gaps.push(nonce) > MOST_GAPS) {
      throw new UserError(
        `The endpoint gives the sender's nonce as ${reported}, far below the ledger's: it is behind. ` +
          'Try again later, or give another --rpc-url.',
      );
    }
  }
  return gaps;
}

/** In order of nonce. Another key's entry for a skipped node is left as it is. */
export async function planRecovery(entries: readonly Entry[], given: Circumstances): Promise<Step[]> {
  const steps: Step[] = [];
  for (const entry of entries.filter(isOpen)) {
    const isSkipped = given.skippedNodes.includes(entry.nodeId);
    if (isLive(entry) && !isSkipped) steps.push(await resend(entry, given));
    else if (canSignFor(entry, given)) steps.push(await cancel(entry.sender, entry.nonce, entry, given));
    else if (!isSkipped) throw needsKeyOf(entry);
  }
  if (given.funds) {
    const { address } = given.funds;
    for (const nonce of await gapsOf(given.rpc, address, entries))
      steps.push(await cancel(address, nonce, undefined, given));
  }
  // Ours first: a withdrawn transfer must be dead before its successor is sent from another key.
  const rank = ({ sender }: Step): number => Number(sender !== given.funds?.address);
  return steps.sort((a, b) => rank(a) - rank(b) || a.nonce - b.nonce);
}
