import type { NodeId } from '../rules/node-id.js';
import { Derived, Entity, Key, Reference } from './decorators.js';
import { Node } from './node.js';
import { Bytes, enumOf, Int, Int53, NodeKey, Text, Uint256 } from './value-types.js';

const KINDS = {
  VALIDATOR_REWARD: "A reward, from the operator's ledger.",
  REWARD_CLAIM: 'Rewards that were claimed from the contracts.',
  STAKE_RETURN: 'Stake that was claimed after its unbonding.',
};

const STATUSES = {
  PENDING: 'Signed, and not yet known to be mined.',
  CONFIRMED: 'Mined, and it succeeded.',
  FAILED: 'It reverted, fell short, or can never be mined.',
};

export type PayoutStatus = keyof typeof STATUSES;

/** Drawn from two tables that must stay apart: claims are rolled back with the chain, and the ledger never is. */
@Entity({ description: 'Tokens paid out: a claim on the chain, or a reward that the operator sent.' })
export class Payout {
  @Key(Text, 'text', 'Opaque and stable.')
  id!: string;

  @Derived(enumOf('PayoutKind', 'Why tokens were paid.', KINDS), 'Why it was paid.')
  kind!: string;

  @Derived(enumOf('PayoutStatus', 'How far a payment has come.', STATUSES), 'How far it has come.')
  status!: PayoutStatus;

  @Reference(() => Node, NodeKey, 'The node that it is for.', { nullable: true, mayDangle: true })
  nodeId!: NodeId | null;

  @Derived(Bytes, 'Who is paid.')
  recipient!: string;

  @Derived(Uint256, "In the token's smallest unit.")
  amount!: bigint;

  @Derived(Int, 'The decimals of the token that `amount` is in.')
  decimals!: number;

  @Derived(
    Bytes,
    'The ERC-20 token that the operator sent a reward in. Null for a claim, and for the native token.',
    { nullable: true },
  )
  token!: string | null;

  @Derived(Uint256, 'What arrived of a reward that failed by falling short. Otherwise null.', {
    nullable: true,
  })
  received!: bigint | null;

  @Derived(Int, 'The first day that a reward covers.', { nullable: true })
  fromDay!: number | null;

  @Derived(Int, 'The last day that a reward covers.', { nullable: true })
  toDay!: number | null;

  @Derived(Bytes, 'The transaction that pays it.')
  transactionHash!: string;

  @Derived(Int, 'The block that it was mined in.', { nullable: true })
  blockNumber!: number | null;

  @Derived(Int53, "That block's time.", { nullable: true })
  timestamp!: number | null;
}
