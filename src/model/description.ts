// What a network says of its data. It is plain JSON, so a database can keep it and a thread can be handed it.

export type Meanings = Readonly<Record<string, string>>;

export type FieldType = 'int' | 'time' | 'bigint' | 'bytes' | 'string' | 'boolean' | 'enum' | 'reference';

export interface FieldDescription {
  readonly type: FieldType;
  /** A field with none is stored, and kept from the API. */
  readonly description?: string;
  readonly nullable?: boolean;
  /** Whether it gets an index. A reference in a network's own entity always does. On a shared entity the index finds
   * equal values only, and is for a string or bytes that few rows share. */
  readonly indexed?: boolean;
  /** Of an enum: what each value means. */
  readonly values?: Meanings;
  /** Of a reference: the name of the entity that it points to. */
  readonly target?: string;
}

export type FieldDescriptions = Readonly<Record<string, FieldDescription>>;

export interface EntityDescription {
  /**
   * - `log`: a row for an event, which never changes. It is given its transaction, time and day.
   * - `fact`: a row that never changes, and that no single event stands for.
   * - `version`: a row with an id of the handler's choice, which changes over time.
   */
  readonly kind: 'log' | 'fact' | 'version';
  /** An entity with none is stored, and kept from the API. */
  readonly description?: string;
  /** For a name whose plural takes more than an s, such as `Slashes`. */
  readonly plural?: string;
  /** Of a log or a fact: whether handlers can read all its rows. They are then all held in memory. */
  readonly remembered?: boolean;
  readonly fields: FieldDescriptions;
}

/** The shared entities that a network can add fields to. Those of `Ranking` show on the Epoch that was ranked. */
export const EXTENSIBLE = [
  'Node',
  'Signer',
  'Epoch',
  'Ranking',
  'Submission',
  'RegistryChange',
  'Unbonding',
] as const;
export type Extensible = (typeof EXTENSIBLE)[number];

/** The shared enums that a network can add values to. */
export const KIND_ENUMS = {
  submission: 'SubmissionKind',
  payout: 'PayoutKind',
  alert: 'AlertKind',
  change: 'RegistryChangeKind',
} as const;
export type Kinds = Readonly<Record<keyof typeof KIND_ENUMS, Meanings>>;

export interface Token {
  readonly symbol: string;
  readonly decimals: number;
  /** Of an ERC-20 token. With none, it is the chain's own coin, or is never paid by loomdex. */
  readonly address?: string;
  /** The decimal places that a policy's reward files round to. With none, they are exact. */
  readonly rewardPlaces?: number;
}

/** What the network's own people call these, in the singular and in lower case. */
export type Words = Readonly<Record<'node' | 'epoch' | 'day' | 'submission', string>>;

export interface EpochRules {
  /** Whether nodes are ranked for an epoch in a step of its own, from which its latency is counted. */
  readonly ranked: boolean;
  /** An epoch with no submission this long after its start is missed. Null where epochs cannot be missed. */
  readonly missedAfterSeconds: number | null;
  /** How long one usually takes, for estimates until the index has seen two. */
  readonly seconds: number;
}

/** A node's rate over the last `epochs` must be at least `factorBps` basis points of the median rate. */
export interface Benchmark {
  readonly epochs: number;
  readonly factorBps: number;
}

/** What nodes earn in a second token, beside their rewards. */
export interface Fees {
  readonly token: Token;
  /** The network's entity of the kind `log` with a row for each fee: its `node`, `amount` and `commission`. */
  readonly entity: string;
  /** The kinds of payout that are in that token. */
  readonly payouts: readonly string[];
}

export interface NetworkDescription {
  readonly name: string;
  readonly title: string;
  /** Stands for the handlers. Data that was indexed under another is out of date. */
  readonly revision?: string;
  readonly token: Token;
  readonly words: Words;
  readonly nodeIds: 'number' | 'address';
  readonly days: 'utc' | 'event';
  readonly rewards: 'chain' | 'policy' | 'none';
  readonly epochs: EpochRules;
  readonly benchmark?: Benchmark;
  readonly fees?: Fees;
  /** Whether a NodeDay exists only for a day with work, or also for one with nothing but duties or rewards. */
  readonly nodeDays: 'worked' | 'due';
  /** Whether the submissions of one log are stored together, in one row. */
  readonly listsSubmissions: boolean;
  /** Whether it can start from the contracts' views, and so may not know when a node joined. */
  readonly startsFromViews: boolean;
  readonly kinds: Kinds;
  readonly fields: Readonly<Partial<Record<Extensible, FieldDescriptions>>>;
  readonly entities: Readonly<Record<string, EntityDescription>>;
}

/** A submission of this kind says that work is finished, and is counted apart from the work itself. */
export const COMPLETION = 'COMPLETION';

const TRAITS = {
  numberedNodes: ({ nodeIds }) => nodeIds === 'number',
  completions: ({ kinds }) => COMPLETION in kinds.submission,
  ranking: ({ epochs }) => epochs.ranked,
  missedEpochs: ({ epochs }) => epochs.missedAfterSeconds !== null,
  chainRewards: ({ rewards }) => rewards === 'chain',
  policyRewards: ({ rewards }) => rewards === 'policy',
  rewards: ({ rewards }) => rewards !== 'none',
  listedSubmissions: ({ listsSubmissions }) => listsSubmissions,
  lateStart: ({ startsFromViews }) => startsFromViews,
} satisfies Record<string, (network: NetworkDescription) => boolean>;

/** Something that only some networks have, and that some shared fields have no meaning without. */
export type Trait = keyof typeof TRAITS;

export function hasTrait(network: NetworkDescription, trait: Trait): boolean {
  return TRAITS[trait](network);
}
