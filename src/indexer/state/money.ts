import { Claim, RewardList } from '../../model/facts.js';
import { Payout } from '../../model/payout.js';
import type { Log } from '../../sdk/handlers.js';
import type { Reward } from '../../sdk/store.js';
import type { Journal } from './journal.js';
import type { Nodes } from './nodes.js';
import { checkedAmount, FieldCopier, refuseUnknown } from './values.js';

const REWARD_FIELDS = ['amount', 'operatorAmount', 'commission'] satisfies (keyof Reward)[];

const known = (name: string, amount: bigint | null | undefined): bigint | null =>
  amount == null ? null : checkedAmount(name, amount);

/** The store's `rewards`. Those of one log share a row. */
export class Rewards {
  #last: { readonly log: Log | undefined; readonly list: RewardList } | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly nodes: Nodes,
  ) {}

  add(node: unknown, reward: Reward | null): void {
    const { journal } = this;
    if (!journal.model.has('chainRewards'))
      throw new Error("rewards.add needs a network with rewards: 'chain'");
    if (!journal.day) return;
    journal.requireLog('A reward');
    const { id } = this.nodes.require(node);
    if (reward) refuseUnknown(reward, 'A reward', REWARD_FIELDS);
    const amount = reward && checkedAmount('amount', reward.amount);
    const operatorAmount = known('operatorAmount', reward?.operatorAmount);
    const commission = known('commission', reward?.commission);
    if (!this.#last || this.#last.log !== journal.log) {
      const empty = { dayId: journal.day.id, nodeIds: [], amounts: [], operatorAmounts: [], commissions: [] };
      this.#last = { log: journal.log, list: journal.add(RewardList, empty) };
    }
    const { list } = this.#last;
    list.nodeIds.push(id);
    list.amounts.push(amount);
    list.operatorAmounts.push(operatorAmount);
    list.commissions.push(commission);
  }
}

/** The store's `payouts`. */
export class Payouts {
  readonly #fields: FieldCopier;
  readonly #kinds: readonly string[];

  constructor(
    private readonly journal: Journal,
    private readonly nodes: Nodes,
  ) {
    const { model } = journal;
    this.#fields = new FieldCopier(model, model.of(Claim), ['recipient', 'amount']);
    const kind = model.of(Payout).rowFields.find(({ property }) => property === 'kind');
    // That kind is the ledger's.
    this.#kinds = Object.keys(kind?.type.enumeration?.meanings ?? {}).filter(
      (name) => name !== 'VALIDATOR_REWARD',
    );
  }

  add({
    kind,
    node,
    recipient,
    amount,
  }: Pick<Claim, 'kind' | 'recipient' | 'amount'> & { node: unknown }): void {
    const { journal } = this;
    journal.requireLog('A payout');
    if (!this.#kinds.includes(kind))
      throw new TypeError(`kind is ${kind}, but must be one of ${this.#kinds.join(', ')}`);
    const nodeId = node === null ? null : this.nodes.require(node).id;
    journal.add(
      Claim,
      this.#fields.copy({ kind, nodeId, recipient, amount, timestamp: journal.block.timestamp }),
    );
  }
}
