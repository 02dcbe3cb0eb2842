// The parts of the mappings' store that remember earlier states.
import type { SettingHistory, SettingName, SettingValue, Versions } from '../../mappings/powerloom/store.js';
import { blockOf, positionOf } from '../rules/position.js';
import type { VersionRow } from '../store/commit.js';
import type { MappingState } from '../store/mapping-state.js';

/** Tells which block is being mapped. */
export interface Clock {
  readonly blockNumber: number;
  readonly blockHash: string;
}

export class VersionedRows<Row extends VersionRow> implements Versions<Row> {
  readonly #current: Map<Row['id'], Row>;
  #changed = new Map<Row['id'], Row[]>();

  constructor(
    rows: readonly Row[],
    private readonly clock: Clock,
  ) {
    this.#current = new Map(rows.map((row) => [row.id, row]));
  }

  get(id: Row['id']): Row | undefined {
    return this.#current.get(id);
  }

  all(): Iterable<Row> {
    return this.#current.values();
  }

  set(row: Row): void {
    const last = this.#current.get(row.id);
    if (last && (Object.keys(row) as (keyof Row)[]).every((key) => row[key] === last[key])) return;
    const { blockNumber } = this.clock;
    const earlier = (this.#changed.get(row.id) ?? []).filter(({ fromBlock }) => fromBlock !== blockNumber);
    const closed = earlier.map((version) => ({ ...version, toBlock: version.toBlock ?? blockNumber }));
    this.#current.set(row.id, row);
    this.#changed.set(row.id, [...closed, { ...row, fromBlock: blockNumber, toBlock: null }]);
  }

  /** The versions made since the last call, for each row that changed. */
  take(): Row[][] {
    const changed = [...this.#changed.values()];
    this.#changed = new Map();
    return changed;
  }
}

export interface StoredValue extends SettingValue {
  readonly id: number;
}

export function settingsOf({ periods, prices }: MappingState): Record<SettingName, StoredValue[]> {
  return {
    cooldown: periods.map(({ id, effectiveFrom, seconds }) => ({ id, effectiveFrom, value: seconds })),
    nodePrice: prices.map(({ id, effectiveFrom, amount }) => ({ id, effectiveFrom, value: amount })),
  };
}

export class SettingValues implements SettingHistory {
  #taken: number;

  constructor(
    readonly values: StoredValue[],
    private readonly clock: Clock,
  ) {
    this.#taken = values.length;
  }

  add(effectiveFrom: number, value: bigint): void {
    const id = Math.max(positionOf(this.clock.blockNumber, 0), (this.values.at(-1)?.id ?? 0) + 1);
    this.values.push({ id, effectiveFrom, value });
  }

  retract(): void {
    const last = this.values.at(-1);
    // A value from time 0 held before this block, so nothing in this block can disprove it.
    if (last && blockOf(last.id) === this.clock.blockNumber && last.effectiveFrom > 0) this.values.pop();
  }

  /** The values added since the last call. */
  take(): StoredValue[] {
    const added = this.values.slice(this.#taken);
    this.#taken = this.values.length;
    return added;
  }
}
