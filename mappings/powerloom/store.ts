// What a handler can see and do. The indexer keeps it in memory, and writes the changes in bulk.
import type { Day } from '../../src/model/day.js';
import type { EntityClass } from '../../src/model/definition.js';
import type { Fact } from '../../src/model/history.js';
import type { Node } from '../../src/model/node.js';
import type { Signer } from '../../src/model/signer.js';

/** Things that change. The store keeps a version for each block that changed one. */
export interface Versions<Row extends { id: unknown }> {
  get(id: Row['id']): Readonly<Row> | undefined;
  all(): Iterable<Readonly<Row>>;
  /** Saves a new state. One that equals the last is not saved. */
  set(row: Row): void;
}

export interface SettingValue {
  readonly effectiveFrom: number;
  readonly value: bigint;
}

/** The values that one of the registry's settings has had, in chain order. */
export interface SettingHistory {
  readonly values: readonly SettingValue[];
  add(effectiveFrom: number, value: bigint): void;
  /** Takes back the last value, if this block added it. */
  retract(): void;
}

export const SETTING_NAMES = ['cooldown', 'nodePrice'] as const;
export type SettingName = (typeof SETTING_NAMES)[number];

/** ValidatorState's views, after the block that is being mapped. */
export interface RegistryViews {
  /** The node that the contract gives for a signer; at the head where that block's state is pruned. */
  nodeOf(signer: string): Promise<number | null>;
  /** As much as the contract tells of a node; at the head where that block's state is pruned. */
  nodeInfo(nodeId: number): Promise<{ stake: bigint; mintedAt: bigint } | undefined>;
  ownerOf(nodeId: number): Promise<string | undefined>;
  /** Undefined where the contract has no answer. */
  setting(name: SettingName, when: 'before' | 'after' | 'head'): Promise<bigint | 'pruned' | undefined>;
}

export interface Store {
  readonly blockNumber: number;
  /** The first block that activity is indexed from. */
  readonly fromBlock: number;
  /** The day that this block belongs to. A handler of activity only runs once there is one. */
  readonly day: Readonly<Day> | undefined;
  readonly dayId: number;
  /** The highest day that has started, also before the start block. */
  lastDayStarted: number;
  readonly nodes: Versions<Node>;
  readonly signers: Versions<Signer>;
  readonly settings: Readonly<Record<SettingName, SettingHistory>>;
  readonly registry: RegistryViews;
  /** Appends a fact. A NUL in its text is stored as U+FFFD: see `rawDataOf`. */
  add<Row extends Fact>(entity: EntityClass<Row>, row: Row): void;
  /** Saves a day. The last one saved is the current day. */
  setDay(day: Day): void;
}
