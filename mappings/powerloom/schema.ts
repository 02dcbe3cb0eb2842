import { defineSchema, field, type NodeOf, type Store as StoreOf } from '../../src/sdk/index.js';

const rawData = field.bytes(undefined, { nullable: true });
const effectiveFrom =
  'When it took effect; 0 for a value that no event announced and that held from the start.';

/** What the views said of the order of turns, when they were last asked. */
export interface TurnRule {
  readonly block: number;
  readonly day: number;
  /** The active nodes in the contract's order, and how many get a turn. Null if the rule was not confirmed. */
  readonly confirmed: { readonly nodes: readonly number[]; readonly count: number } | null;
}

export const { schema, handler, aroundBlock, check } = defineSchema({
  nodeIds: 'number',
  kinds: {
    submission: { BATCH: 'A SnapshotBatchSubmitted log.', COMPLETION: 'A BatchSubmissionsCompleted log.' },
    payout: { SNAPSHOTTER_CLAIM: "A snapshotter's claim. It has no node." },
    alert: { COOLDOWN_CHANGED: 'The unbonding period changed.' },
  },
  fields: {
    Epoch: {
      sourceBegin: field.bigint('The first block of the source chain that it covers.'),
      sourceEnd: field.bigint('The last block of the source chain that it covers.'),
    },
    Ranking: { seed: field.bigint('The seed of its first ranking.') },
    Submission: {
      batchCid: field.string("A batch's content id. Bytes that are not text show as U+FFFD.", {
        nullable: true,
        indexed: true,
      }),
      rawData,
    },
    // Whether an event places it. If not, the contract is asked for each of its submissions.
    Signer: { isAnnounced: field.boolean() },
    // It is kept and never read: a sibling contract puts the new address there.
    RegistryChange: { oldValidator: field.bytes(undefined, { nullable: true }) },
  },
  entities: {
    UnbondingPeriod: {
      kind: 'fact',
      remembered: true,
      description: 'One value of the cooldown between burning a node and claiming its stake.',
      fields: {
        effectiveFrom: field.time(effectiveFrom),
        seconds: field.bigint('The cooldown, in seconds.'),
      },
    },
    NodePrice: {
      kind: 'fact',
      remembered: true,
      fields: { effectiveFrom: field.time(), amount: field.bigint() },
    },
    // Every ConfigurationUpdated of the registry, whatever it names.
    SettingChange: {
      kind: 'log',
      remembered: true,
      fields: { name: field.string(), value: field.bigint(), rawData },
    },
  },
  state: { turnRule: null as TurnRule | null, turnsChangedAt: 0 },
});

export type Store = StoreOf<typeof schema>;
export type Node = NodeOf<typeof schema>;

/** The log's data if `text` cannot be stored exactly: it has a NUL, or had bytes that are not UTF-8. */
export function rawDataOf(text: string, data: string): string | null {
  return text.includes('\0') || text.includes('\ufffd') ? data : null;
}
