// What a handler can see and do. It says what happened; counts, history, rollback and alerts follow from that.
// Amounts are in the token's smallest unit, times in Unix seconds, and addresses in lower case.
import type { NodeStatus } from '../model/node.js';
import type { RegistryChangeKind } from '../model/registry-change.js';
import type { UnbondingStatus } from '../model/unbonding.js';
import type { DutyStatus } from '../rules/duties.js';
import type { Chains } from './chains.js';
import type { Decode, Head, Log } from './handlers.js';
import type { Added, InputOf, KindOf, NodeIdOf, NodeRef, RowOf, Schema, StateOf } from './schema.js';
import type { Views } from './views.js';

/** An argument that can be left out where none of its members is required. */
type Argument<Value> = Partial<Value> extends Value ? [values?: Value] : [values: Value];

export interface NodeFields {
  readonly owner: string | null;
  /** The key that it works under. A submission with no signer is given this one. */
  readonly validatorAddress: string | null;
  readonly status: NodeStatus;
  /** The operator's own. */
  readonly stake: bigint;
  readonly delegatedStake: bigint;
  readonly commissionBps: number | null;
  readonly mintedAt: number | null;
  readonly burnedAt: number | null;
  readonly claimedAt: number | null;
}

export type NodeOf<S extends Schema> = { readonly id: NodeIdOf<S> } & NodeFields & RowOf<S, Added<S, 'Node'>>;

export interface Nodes<S extends Schema> {
  get(id: NodeRef<S>): NodeOf<S> | undefined;
  /** In order of id. */
  all(): readonly NodeOf<S>[];
  /** Unless told otherwise it is ACTIVE, has no stake, joins now and, if its id is an address, owns itself. */
  add(id: NodeRef<S>, ...fields: Argument<Partial<NodeFields> & InputOf<S, Added<S, 'Node'>>>): NodeOf<S>;
  update(id: NodeRef<S>, fields: Partial<NodeFields & RowOf<S, Added<S, 'Node'>>>): NodeOf<S>;
  /** A negative amount takes stake away. */
  addStake(id: NodeRef<S>, amount: bigint): void;
  addDelegatedStake(id: NodeRef<S>, amount: bigint): void;
  /** Adds this event to the node's `changes`. */
  record(
    id: NodeRef<S>,
    kind: RegistryChangeKind | KindOf<S, 'change'>,
    address: string,
    ...fields: Argument<InputOf<S, Added<S, 'RegistryChange'>>>
  ): void;
}

export interface SignerFields<S extends Schema> {
  /** The node that it signs for, or last did. */
  readonly nodeId: NodeIdOf<S> | null;
  readonly isAuthorized: boolean;
}

export type SignerOf<S extends Schema> = { readonly id: string } & SignerFields<S> &
  RowOf<S, Added<S, 'Signer'>>;

export interface Signers<S extends Schema> {
  get(address: string): SignerOf<S> | undefined;
  all(): Iterable<SignerOf<S>>;
  set(address: string, fields: SignerFields<S> & InputOf<S, Added<S, 'Signer'>>): void;
}

export interface Work<S extends Schema> {
  readonly kind?: KindOf<S, 'submission'>;
  /** The node's `validatorAddress` by default, or else its owner. */
  readonly signer?: string;
}

export interface DutyEnd {
  /** The duties that are still pending at this time are missed. */
  readonly deadline?: number;
  /** For duties that a handler will close: when that should be. It only times the warning. */
  readonly expectedEnd?: number;
}

/** Before the first indexed day, an epoch takes all of these and keeps nothing. */
export interface Epoch<S extends Schema> {
  /** Gives each of these nodes a duty. */
  assign(nodes: Iterable<NodeRef<S>>, end?: DutyEnd): void;
  /** Takes back the pending duties of nodes that were not called on after all, as when they take turns. */
  excuse(nodes: Iterable<NodeRef<S>>): void;
  /** Records a node's work, which fulfils its duty if it has one pending. Work with no node earns nothing. */
  submit(node: NodeRef<S> | null, ...work: Argument<Work<S> & InputOf<S, Added<S, 'Submission'>>>): void;
  /** Ends the duties that are still pending: as missed or, where the chain does not show it, as unknown. */
  close(status?: Extract<DutyStatus, 'MISSED' | 'UNKNOWN'>): void;
  /** The nodes whose duty is still pending, in the order in which they were assigned. */
  pending(): NodeIdOf<S>[];
  /**
   * Records that so many nodes were ranked for it, on a network with `epochs.ranked`. It tells whether the epoch is
   * later than all that were ranked before.
   */
  rank(count: bigint | number, ...fields: Argument<InputOf<S, Added<S, 'Ranking'>>>): boolean;
}

export interface Epochs<S extends Schema> {
  /** Starts an epoch, which is the store's `epoch` from then on. */
  open(number: bigint | number, ...fields: Argument<InputOf<S, Added<S, 'Epoch'>>>): Epoch<S>;
  get(number: bigint | number): Epoch<S>;
}

export interface Days {
  /** Starts a day, on a network whose days begin with an event. One that is not above the last moves nothing. */
  start(number: bigint | number): void;
}

export interface UnbondingTerms {
  readonly holder: string;
  readonly amount: bigint;
  readonly startedAt: number;
  /** Give this, or `endsAtEpoch` and let loomdex estimate the time. */
  readonly endsAt: bigint | null;
  /** It can be claimed once `reachEpoch` has been told this epoch. */
  readonly endsAtEpoch: bigint | null;
  /** When the contract allows the claim, where that is not `endsAt`. */
  readonly claimableAt: bigint | null;
  /** Whether an `endsAt` that is given is only an estimate. */
  readonly isEstimate: boolean;
}

export type UnbondingOf<S extends Schema> = UnbondingTerms &
  RowOf<S, Added<S, 'Unbonding'>> & {
    readonly key: string;
    readonly nodeId: NodeIdOf<S> | null;
    readonly isOwn: boolean;
    readonly status: UnbondingStatus;
  };

export interface NewUnbonding<S extends Schema> extends Partial<UnbondingTerms> {
  readonly node: NodeRef<S> | null;
  readonly holder: string;
  readonly amount: bigint;
  /** Whether it is the stake of the node's operator. The node's `unbondingEndsAt` then follows it. */
  readonly isOwn?: boolean;
}

/** An unbonding is found by a key of the handler's choice, until it is claimed or cancelled. */
export interface Unbondings<S extends Schema> {
  get(key: string): UnbondingOf<S> | undefined;
  /** Those that are neither claimed nor cancelled. */
  open(): UnbondingOf<S>[];
  /** One that is open under the same key starts again on these terms. */
  start(key: string, unbonding: NewUnbonding<S> & InputOf<S, Added<S, 'Unbonding'>>): void;
  update(key: string, terms: Partial<UnbondingTerms & RowOf<S, Added<S, 'Unbonding'>>>): void;
  /** These two pass over a key that is not open, as one from before a late start is not. */
  claim(key: string): void;
  cancel(key: string): void;
  /** The contracts' count of epochs is now this. `seconds` is how long each will take, where they say. */
  reachEpoch(epoch: bigint | number, seconds?: number): void;
}

export interface Reward {
  /** What the node and its delegators earned together. */
  readonly amount: bigint;
  /** All of that which is the operator's: its own stake's share, commission and any bonus. Unknown if unset. */
  readonly operatorAmount?: bigint | null;
  /** The operator's cut of what its delegators earned. Unknown if unset. */
  readonly commission?: bigint | null;
}

export interface Rewards<S extends Schema> {
  /** Records what the chain has credited to a node. Null: it earned something that cannot be worked out. */
  add(node: NodeRef<S>, reward: Reward | null): void;
}

export interface Payouts<S extends Schema> {
  /** Records tokens that a contract has paid out. */
  add(payout: {
    readonly kind: 'REWARD_CLAIM' | 'STAKE_RETURN' | KindOf<S, 'payout'>;
    readonly node: NodeRef<S> | null;
    readonly recipient: string;
    readonly amount: bigint;
  }): void;
}

export interface Alerts<S extends Schema> {
  raise(kind: KindOf<S, 'alert'>, message: string, node?: NodeRef<S>): void;
}

/** An entity of the kind `log` or `fact`. */
export interface FactTable<Row, Input> {
  add(row: Input): void;
  /** In chain order. Only an entity that is `remembered` has this. */
  all(): readonly (Row & { readonly blockNumber: number })[];
  /** Takes back the last row of a remembered entity, if this block added it. */
  retract(): void;
}

/** An entity of the kind `version`. Ids are kept in lower case. */
export interface VersionTable<Row, Input> {
  get(id: string): (Row & { readonly id: string }) | undefined;
  all(): Iterable<Row & { readonly id: string }>;
  set(id: string, row: Input): void;
  /** Says that a row will not change again. The API keeps it, and handlers no longer see it, which frees memory. */
  finish(id: string): void;
}

type TableOf<S extends Schema, Entity> = Entity extends { kind: infer Kind; fields: infer Fields }
  ? Kind extends 'version'
    ? VersionTable<RowOf<S, Fields>, InputOf<S, Fields>>
    : FactTable<RowOf<S, Fields>, InputOf<S, Fields>>
  : never;

/**
 * What the index already holds, while `verify` runs the handlers again. A handler that would have to guess because
 * old state is gone can take the answer that was found while it was still there.
 */
export interface Recall<S extends Schema> {
  /** The submissions of this block. */
  submissions(): Promise<readonly { readonly signerId: string; readonly nodeId: NodeIdOf<S> | null }[]>;
  /** Each value that a part of the state was given, by the block in which it was. */
  history<Name extends keyof StateOf<S>>(name: Name): Promise<ReadonlyMap<number, StateOf<S>[Name]>>;
  /** All the rows of one of the network's own entities. */
  rows<Name extends keyof S['entities'] & string>(
    entity: Name,
  ): Promise<readonly RowOf<S, S['entities'][Name] extends { fields: infer Fields } ? Fields : never>[]>;
}

export interface Store<S extends Schema = Schema> {
  readonly block: { readonly number: number; readonly hash: string; readonly timestamp: number };
  /** The number of the open day. Before the first indexed day there is none, and activity is not kept. */
  readonly day: number | undefined;
  readonly days: Days;
  /** The epoch that was opened last. */
  readonly epoch: Epoch<S>;
  readonly epochs: Epochs<S>;
  readonly nodes: Nodes<S>;
  readonly signers: Signers<S>;
  readonly unbondings: Unbondings<S>;
  readonly rewards: Rewards<S>;
  readonly payouts: Payouts<S>;
  readonly alerts: Alerts<S>;
  readonly entities: { readonly [Name in keyof S['entities']]: TableOf<S, S['entities'][Name]> };
  /** Assign to a property to change it. A change inside an object or a list is not seen. */
  readonly state: StateOf<S>;
  /** The contracts' views after this block. An endpoint with no archive has them only near its head. */
  readonly views: Views;
  readonly chains: Chains;
  readonly addresses: Readonly<Record<string, string>>;
  /** The logs that were fetched with this one, earlier and later. How many there are must not change any result. */
  readonly batch: readonly Log[];
  readonly decode: Decode;
  /**
   * The views and logs at the head of the chain, as a late start is given them. From these a handler can work out what
   * that start did not read, with no archive node.
   */
  readonly head: () => Promise<Head>;
  readonly recall: Recall<S> | undefined;
}
