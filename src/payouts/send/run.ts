import type { NodeId } from '../../rules/node-id.js';
import { UserError } from '../../support/errors.js';
import type { Logger } from '../../support/logger.js';
import { describeShortfall } from '../ledger/entry-text.js';
import {
  describeTransfer,
  type Entry,
  isLive,
  isOpen,
  isSameWindow,
  newEntry,
  nonceFloor,
  overlaps,
  paymentOf,
  withAttempt,
} from '../ledger/entry.js';
import type { Reconciler } from '../ledger/reconciler.js';
import { judge } from '../ledger/verdict.js';
import { marketOf } from '../plan/guards.js';
import { describeFailure, describeStep, leftOf } from '../plan/plan-text.js';
import { type Due, obstacleTo, type Plan } from '../plan/plan.js';
import { type Cancel, planRecovery, type Resend, type Step } from '../plan/recovery.js';
import { isOnChain } from '../plan/survey.js';
import { blockOfReceipt, HEAD_REQUEST, nonceRequest, receiptRequest } from '../transfers/reads.js';
import { describeAmount, emptyTransfer } from '../transfers/transfer.js';
import type { Audit, Planned } from './audit.js';
import { type Broadcaster, type Delivery, isAboutGas } from './broadcaster.js';
import type { Disburser } from './disburser.js';

/** For one node or one nonce. More setbacks than this are no accident. */
const MOST_TRIES = 3;

export interface Means {
  readonly reconciler: Reconciler;
  readonly broadcaster: Broadcaster;
  readonly disburser: Disburser;
  readonly audit: Audit;
  readonly closingBlock: number;
  readonly requireFinality: boolean;
  readonly logger: Logger;
  print(text: string): void;
}

function failureOf(
  what: string,
  delivery: Exclude<Delivery<unknown>, { kind: 'settled' }>,
  advice = '',
): UserError {
  const answer = delivery.fault ? ` (${delivery.fault.message})` : '';
  return new UserError(
    delivery.kind === 'refused'
      ? `The endpoint refused ${what}${answer}: fix the cause, and run this again.${advice}`
      : `The endpoint shows no receipt for ${what}${answer}. It may have gone through, so do not pay it by hand: ` +
          'run this again, with another --rpc-url if it keeps happening.',
  );
}

function stopAt(nodeId: NodeId, reason: string): UserError {
  return new UserError(
    `Stopped at node ${nodeId}: ${reason}. Run this again once that has changed, or with --skip-nodes ${nodeId} to pay the others.`,
  );
}

/** The payments that these steps and rows would make, each with the block since which it could have been made. */
export async function plannedOf(
  { given, order }: Plan,
  steps: readonly Step[],
  due: readonly Due[],
  closingBlock: number,
): Promise<Planned[]> {
  async function planned({ entry }: Resend): Promise<Planned> {
    // The key was checked when the entry was signed, and that check holds for as long as its block does.
    const signedAfter = { number: entry.signedAfterBlock, hash: entry.signedAfterHash };
    const otherwise = isSameWindow(entry, order.window) ? closingBlock : 0;
    return { ...entry, since: (await isOnChain(given.rpc, signedAfter)) ? signedAfter.number : otherwise };
  }
  const resent = await Promise.all(steps.filter((step) => step.kind === 'resend').map(planned));
  return [...resent, ...due.map((row) => ({ ...row, ...order.window, since: closingBlock }))];
}

/** Carries out a plan that the operator has approved. It signs no payment that the plan does not have. */
export class Run {
  readonly #tries = new Map<string, number>();

  constructor(
    private readonly plan: Plan,
    private readonly means: Means,
  ) {}

  /** Works from what the chain shows, and looks again after every setback and once more at the end. */
  async finish(): Promise<void> {
    const { given } = this.plan;
    for (;;) {
      await this.means.reconciler.catchUp();
      const steps = await planRecovery(this.#entries, given);
      const due = this.#due;
      if (steps.length === 0 && due.length === 0) break;
      for (const task of steps.length > 0 ? steps : due) {
        if ('action' in task) {
          if (!(await this.#pay(task))) break;
          continue;
        }
        this.#count(`nonce ${task.nonce} of ${task.sender}`);
        if (!(await (task.kind === 'resend' ? this.#resend(task) : this.#cancel(task)))) break;
      }
    }
    if (leftOf(this.plan, this.#entries).some(({ nodeId }) => !given.skippedNodes.includes(nodeId))) {
      throw new UserError('A transfer failed after the plan was shown: run this again for a new plan.');
    }
  }

  get #entries(): readonly Entry[] {
    return this.means.reconciler.ledger.entries;
  }

  get #due(): Due[] {
    const { due, order } = this.plan;
    const paid = this.#entries.filter((entry) => isLive(entry) && overlaps(entry, order.window));
    const nodes = new Set(paid.map(({ nodeId }) => nodeId));
    return due.filter(({ nodeId }) => !nodes.has(nodeId));
  }

  /** Another ledger's transfer may have been mined, or the endpoint may have caught up, since the plan was made. */
  async #audit(steps: readonly Step[], due: readonly Due[], nextNonce: number | undefined): Promise<void> {
    const { audit, closingBlock } = this.means;
    await audit.check(this.#entries, await plannedOf(this.plan, steps, due, closingBlock), nextNonce);
  }

  #count(what: string): void {
    const tries = (this.#tries.get(what) ?? 0) + 1;
    this.#tries.set(what, tries);
    if (tries <= MOST_TRIES) return;
    throw new UserError(
      `Gave up on ${what} after ${MOST_TRIES} tries: check that nothing else sends from this key and that the ` +
        'endpoint is up to date, then run this again.',
    );
  }

  /** Like the two below, it gives false if the chain must be looked at again before anything more is sent. */
  async #pay(due: Due): Promise<boolean> {
    const { reconciler, disburser, requireFinality } = this.means;
    const { given, order } = this.plan;
    const { nodeId } = due;
    if (due.action === 'stop') throw stopAt(nodeId, due.reason);
    this.#count(`node ${nodeId}`);

    const sender = disburser.address;
    const [{ header, baseFee }, reported] = await given.rpc.all([
      HEAD_REQUEST,
      nonceRequest(sender, 'pending'),
    ]);
    if (baseFee !== null && baseFee > due.terms.maxFee)
      throw new UserError('Fees have risen past the gas budget of the plan: run this again for a new plan.');
    if (reported < nonceFloor(this.#entries, sender)) {
      // Either this node is behind, or a reorganisation has taken back what was just paid.
      await reconciler.catchUp();
      if (this.#entries.some((entry) => isOpen(entry) && entry.sender === sender)) return false;
    }
    if (paymentOf(this.#entries, nodeId, order.window)) return false;
    const obstacle = obstacleTo(nodeId, this.#entries, order, requireFinality);
    if (obstacle !== undefined) throw stopAt(nodeId, obstacle);
    const { chainId } = given.rpc;
    const nonce = Math.max(reported, nonceFloor(this.#entries, sender));
    await this.#audit([], this.#due, nonce);
    const dataMarket = order.manifest?.data_market.toLowerCase() ?? marketOf(reconciler.ledger);
    const origin = { chainId, sender, nonce, signedAfterBlock: header.number, signedAfterHash: header.hash };
    const signed = disburser.sign(chainId, nonce, due, due.terms);
    if (await this.#isMined(signed.transactionHash)) return false;
    const entry = newEntry(
      this.#entries,
      { ...origin, ...order.window, ...due, dataMarket, isIndirect: false },
      signed,
    );
    await reconciler.ledger.save([entry]);
    return this.#conclude(entry, await this.#deliver(entry, signed.signedBytes));
  }

  /** With a nonce that is out of date and the same fees, signing can give the very bytes of an earlier payment. */
  async #isMined(hash: string): Promise<boolean> {
    const { rpc } = this.plan.given;
    const [receipt] = await rpc.all([receiptRequest(hash)]);
    return receipt !== null && (await blockOfReceipt(rpc, receipt)) !== undefined;
  }

  async #resend(step: Resend): Promise<boolean> {
    const { reconciler, disburser, logger } = this.means;
    await this.#audit([step], [], step.sender === disburser.address ? step.nonce : undefined);
    logger.info({}, describeStep(step));
    if (step.storedBytes !== undefined) {
      const delivery = await this.#deliver(step.entry, step.storedBytes);
      const mayReplace =
        delivery.kind === 'refused' && isAboutGas(delivery.fault) && step.sender === disburser.address;
      if (!mayReplace) return this.#conclude(step.entry, delivery);
    }
    const signed = disburser.sign(step.entry.chainId, step.nonce, step.entry, step.terms);
    const entry = withAttempt(step.entry, signed);
    await reconciler.ledger.save([entry]);
    return this.#conclude(entry, await this.#deliver(entry, signed.signedBytes));
  }

  /** It pays no one, so the ledger need not hold it: the entry that it displaces will name it. */
  async #cancel(step: Cancel): Promise<false> {
    const { broadcaster, disburser, logger } = this.means;
    const { rpc } = this.plan.given;
    const { sender, nonce, terms } = step;
    logger.info({}, describeStep(step));
    const { signedBytes } = disburser.sign(rpc.chainId, nonce, emptyTransfer(sender), terms);
    const delivery = await broadcaster.deliver(signedBytes, async () => {
      const [count] = await rpc.all([nonceRequest(sender, 'latest')]);
      return count > nonce ? count : undefined;
    });
    if (delivery.kind !== 'settled') throw failureOf(`the empty transfer at nonce ${nonce}`, delivery);
    return false;
  }

  #deliver(entry: Entry, signedBytes: string): Promise<Delivery<Entry>> {
    return this.means.broadcaster.deliver(signedBytes, () =>
      judge(this.plan.given.rpc, entry, this.#entries),
    );
  }

  async #conclude(entry: Entry, delivery: Delivery<Entry>): Promise<boolean> {
    const { reconciler, disburser, logger } = this.means;
    if (delivery.kind !== 'settled') {
      if (/nonce too high/i.test(delivery.fault?.message ?? '')) return false;
      const needsKey = entry.sender === disburser.address ? '' : `, given the key of ${entry.sender}`;
      const advice = ` It stays pending; --skip-nodes ${entry.nodeId} cancels it${needsKey}.`;
      throw failureOf(describeTransfer(entry), delivery, advice);
    }
    const { status, failure, nodeId, amount, transactionHash, blockNumber } = delivery.result;
    await reconciler.record(delivery.result);
    if (failure === 'SHORT') throw stopAt(nodeId, describeShortfall(delivery.result));
    if (failure === 'REVERTED' || failure === 'NO_TRANSFER')
      throw stopAt(nodeId, `its transfer ${describeFailure(delivery.result)} (${transactionHash})`);
    if (status === 'CONFIRMED') {
      this.means.print(
        `Paid node ${nodeId} ${describeAmount(amount, entry)} in block ${blockNumber ?? ''}: ${transactionHash}`,
      );
    } else logger.warn({}, `Something else used the nonce of ${describeTransfer(entry)}.`);
    return status === 'CONFIRMED';
  }
}
