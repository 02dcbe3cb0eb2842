// A ledger can be lost, swapped or restored from an old backup, so the chain has the last word on what a key has paid.
// The rule: nothing is sent at a nonce until every lower nonce of the key is accounted for.
import { toBeHex } from 'ethers/utils';
import { blockOrNull, blockRequest } from '../../chain/requests.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import { formatTokens } from '../../rules/tokens.js';
import { UserError } from '../../support/errors.js';
import { type Entry, isOpen, nonceFloor, type Payment } from '../ledger/entry.js';
import { Arrivals } from '../transfers/arrivals.js';
import { findAsset } from '../transfers/erc20.js';
import { findSent } from '../transfers/key-history.js';
import type { Spender } from '../transfers/nonce-search.js';
import { type Mined, nonceRequest, pastNonceRequest, readMined } from '../transfers/reads.js';
import { isSameTransfer, transferOf } from '../transfers/transfer.js';
import { describeLookalikes, describeMatches, type Match, uncheckedAdvice } from './audit-text.js';

/** Each takes some thirty calls to find. */
const MOST_TRANSACTIONS = 2_000;

/** A payment that is about to be sent. */
export interface Planned extends Payment {
  /** It cannot have been made in this block or before it. */
  readonly since: number;
}

export interface AuditOptions {
  readonly sender: string;
  /** The operator has checked the key's transactions below this nonce. */
  readonly checkedBelowNonce: number | undefined;
  readonly rewardsPath: string;
}

/** Whether a contract call names the payment's recipient and amount, as one that forwards it would. */
function mentions(data: string, { recipient, amount }: Payment): boolean {
  return data.includes(recipient.slice(2)) && data.includes(toBeHex(amount, 32).slice(2));
}

/** The least that the key's nonce can have been at a block, by the ledger's own transfers. */
function nonceAfter(entries: readonly Entry[], sender: string, block: number): number {
  return nonceFloor(
    entries.filter(({ blockNumber }) => blockNumber !== null && blockNumber <= block),
    sender,
  );
}

export class Audit {
  /** By nonce, the transactions that the ledger lacks. */
  readonly #found = new Map<number, Mined>();
  /** By nonce, a block after which no transaction uses it. */
  readonly #unusedAfter = new Map<number, number>();

  constructor(
    private readonly rpc: RpcClient,
    private readonly options: AuditOptions,
  ) {}

  /**
   * Throws if the key has made one of these payments unknown to the ledger, or if the endpoint cannot show that it
   * has not. It covers the nonces below `nextNonce`, or else all that are used. Gives warnings.
   */
  async check(entries: readonly Entry[], planned: readonly Planned[], nextNonce?: number): Promise<string[]> {
    if (planned.length === 0) return [];
    const since = planned.reduce((least, payment) => Math.min(least, payment.since), Infinity);
    const strangers = await this.#unknownTo(entries, since, nextNonce);
    const unmatched = new Set(planned);
    const matches: Match[] = [];
    for (const mined of strangers) {
      const candidates = [...unmatched].filter((payment) => mined.block.number > payment.since);
      for (const payment of await this.#paidBy(mined, candidates)) {
        unmatched.delete(payment);
        matches.push({ payment, mined });
      }
      const other = await this.#inOtherToken(mined, candidates);
      if (other && unmatched.delete(other[0])) matches.push({ payment: other[1], mined });
    }
    if (matches.length > 0) throw new UserError(describeMatches(matches, this.options.rewardsPath));
    return describeLookalikes(strangers, planned);
  }

  async #paidBy(mined: Mined, candidates: readonly Planned[]): Promise<Planned[]> {
    const { data } = mined.transaction;
    const asked = transferOf(mined.transaction);
    const paid: Planned[] = [];
    for (const token of new Set(candidates.map((payment) => payment.token))) {
      // A token's transfers are in the receipt. Those of the chain's own token cost more to find, so they need a hint.
      const likely = candidates.filter(
        (payment) =>
          payment.token === token &&
          (isSameTransfer(asked, payment) ||
            (token === null ? mentions(data, payment) : asked?.token !== token)),
      );
      if (likely.length === 0) continue;
      const recipients = likely.map(({ recipient }) => recipient);
      const arrivals = await Arrivals.read(this.rpc, mined, token, recipients);
      const exact = likely.filter(({ recipient, amount }) => arrivals.claimExact(recipient, amount));
      // A contract's transfers may show only as a sum, or less a fee.
      const named = likely.filter((payment) => !exact.includes(payment) && mentions(data, payment));
      paid.push(...exact, ...named.filter(({ recipient, amount }) => arrivals.claimPart(recipient, amount)));
    }
    return paid;
  }

  /** The key's successful transactions after block `since` that the ledger lacks, oldest first. */
  async #unknownTo(
    entries: readonly Entry[],
    since: number,
    nextNonce: number | undefined,
  ): Promise<Mined[]> {
    const { rpc } = this;
    const { sender, checkedBelowNonce = 0 } = this.options;
    const own = entries.filter((entry) => entry.sender === sender);
    const end = nextNonce ?? (await this.#nextNonce(own));
    const known = new Set(own.filter((e) => e.blockNumber !== null || isOpen(e)).map(({ nonce }) => nonce));
    const unknownFrom = (start: number): number[] => {
      const nonces: number[] = [];
      for (let nonce = end - 1; nonce >= start && nonces.length <= MOST_TRANSACTIONS; nonce--)
        if (!known.has(nonce)) nonces.push(nonce);
      return nonces;
    };
    let nonces = unknownFrom(Math.max(checkedBelowNonce, nonceAfter(own, sender, since)));
    if (nonces.length > 0 && since > 0) {
      const [atStart, atGenesis] = await rpc.all([
        pastNonceRequest(sender, since),
        pastNonceRequest(sender, 0),
      ]);
      // An endpoint that answers for its head, whatever block is asked for, would make every nonce look old.
      if (!atGenesis) nonces = nonces.filter((nonce) => nonce >= (atStart ?? 0));
    }
    await this.#forgetReorganised();
    const isSought = (nonce: number): boolean =>
      !this.#found.has(nonce) && (this.#unusedAfter.get(nonce) ?? Infinity) > since;
    if (nonces.length > MOST_TRANSACTIONS) {
      throw new UserError(
        `The key has sent over ${MOST_TRANSACTIONS} transactions that the ledger lacks, which are too many to ` +
          `read. ${uncheckedAdvice(sender, since, end)}`,
      );
    }
    await this.#find(nonces.filter(isSought), since, own, end);
    return nonces
      .toReversed()
      .flatMap((nonce) => this.#found.get(nonce) ?? [])
      .filter(({ receipt }) => receipt.succeeded);
  }

  async #nextNonce(own: readonly Entry[]): Promise<number> {
    const { sender, checkedBelowNonce = 0 } = this.options;
    const next = Math.max(
      nonceFloor(own, sender),
      ...(await this.rpc.all([nonceRequest(sender, 'pending')])),
    );
    if (checkedBelowNonce <= next) return next;
    throw new UserError(
      `--checked-below-nonce is ${checkedBelowNonce}, but the key has used only ${next} nonces: it cannot cover transactions that are yet to be sent.`,
    );
  }

  /** The payment as a transfer made it in another token, which is what a forgotten `--token` would pay again. */
  async #inOtherToken(mined: Mined, candidates: readonly Planned[]): Promise<[Planned, Payment] | undefined> {
    const sent = transferOf(mined.transaction);
    const alike = candidates.filter(
      ({ token, recipient }) => recipient === sent?.recipient && token !== sent.token,
    );
    const asset = sent && alike.length > 0 ? await findAsset(this.rpc, sent.token) : undefined;
    if (!sent || !asset) return undefined;
    const tokens = formatTokens(sent.amount, asset.decimals);
    const planned = alike.find(({ amount, decimals }) => formatTokens(amount, decimals) === tokens);
    return planned && [planned, { ...planned, ...sent, ...asset }];
  }

  async #forgetReorganised(): Promise<void> {
    const newest = [...this.#found.values()].sort((a, b) => b.block.number - a.block.number)[0]?.block;
    const [block] = newest ? await this.rpc.all([blockOrNull(newest.number)]) : [];
    if (block?.header.hash !== newest?.hash) this.#found.clear();
  }

  async #find(nonces: readonly number[], since: number, own: readonly Entry[], end: number): Promise<void> {
    if (nonces.length === 0) return;
    const { rpc } = this;
    const { sender } = this.options;
    const [{ header: head }] = await rpc.all([blockRequest('latest')]);
    const [used] = await rpc.all([nonceRequest(sender, head.number)]);
    const waiting = nonces.find((nonce) => nonce >= Math.max(used, nonceAfter(own, sender, head.number)));
    if (waiting !== undefined) {
      throw new UserError(
        `The key's transaction with nonce ${waiting} is not in the ledger, and not mined yet, so it could be one ` +
          'of these payments: run this again once it is mined or dropped.',
      );
    }
    const cannotShow = new UserError(
      `This endpoint cannot show what the key sent with ${nonces.length} of its nonces that the ledger lacks. ` +
        `Give an archive node as --rpc-url. ${uncheckedAdvice(sender, since, end)}`,
    );
    const spenders = await findSent(rpc, sender, nonces, since, head);
    if (!spenders) throw cannotShow;
    const read = async ({ transaction }: Spender): Promise<void> => {
      const mined = await readMined(rpc, transaction);
      if (!mined) throw cannotShow;
      this.#found.set(transaction.nonce, mined);
    };
    await Promise.all(spenders.map(read));
    for (const nonce of nonces) if (!this.#found.has(nonce)) this.#unusedAfter.set(nonce, since);
  }
}
