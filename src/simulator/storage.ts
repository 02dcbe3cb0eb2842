import type { Random } from './random.js';

interface Version<Value> {
  readonly block: number;
  readonly value: Value;
}

/** Says which block a table is read at, and which one a write belongs to. */
interface Clock {
  readAt: number;
  readonly nextBlock: () => number;
}

/** A mapping that remembers its past. Its values must not be changed in place. */
export class Table<Key, Value> {
  private readonly versions = new Map<Key, Version<Value>[]>();
  private keys: Key[] = [];

  constructor(private readonly clock: Clock) {}

  get(key: Key): Value | undefined {
    return this.versions.get(key)?.findLast(({ block }) => block <= this.clock.readAt)?.value;
  }

  /** For a key that must be there. */
  require(key: Key): Value {
    const value = this.get(key);
    if (value === undefined) throw new Error(`The simulated contracts have no record of ${String(key)}`);
    return value;
  }

  set(key: Key, value: Value): void {
    const block = this.clock.nextBlock();
    const versions = this.versions.get(key) ?? [];
    if (versions.length === 0) this.keys.push(key);
    if (versions.at(-1)?.block === block) versions.pop();
    versions.push({ block, value });
    this.versions.set(key, versions);
  }

  update(key: Key, changes: Partial<Value>): void {
    this.set(key, { ...this.require(key), ...changes });
  }

  /** In the order in which their keys were first set. */
  values(): Value[] {
    const values: Value[] = [];
    for (const key of this.keys) {
      const value = this.get(key);
      if (value !== undefined) values.push(value);
    }
    return values;
  }

  /** One value, picked by chance. */
  sample(random: Random): Value | undefined {
    const key = random.pick(this.keys);
    return key === undefined ? undefined : this.get(key);
  }

  /** Of the values that pass a test, the one whose key was set last. */
  findLast(test: (value: Value) => boolean): Value | undefined {
    const key = this.keys.findLast((each) => {
      const value = this.get(each);
      return value !== undefined && test(value);
    });
    return key === undefined ? undefined : this.get(key);
  }

  get size(): number {
    return this.clock.readAt === Infinity ? this.versions.size : this.values().length;
  }

  dropAfter(block: number): void {
    for (const [key, versions] of this.versions) {
      versions.length = versions.findLastIndex((version) => version.block <= block) + 1;
      if (versions.length === 0) this.versions.delete(key);
    }
    this.keys = [...this.versions.keys()];
  }
}

export interface Single<Value> {
  get(): Value;
  update(changes: Partial<Value>): void;
}

/** A list that only grows. */
export interface List<Value> {
  push(value: Value): void;
  values(): Value[];
}

/** The state of a chain's contracts at every block. A write belongs to the block that is mined next. */
export class Storage {
  private readonly clock: Clock;
  private readonly tables: { dropAfter(block: number): void }[] = [];

  constructor(nextBlock: () => number) {
    this.clock = { readAt: Infinity, nextBlock };
  }

  table<Key, Value>(): Table<Key, Value> {
    const table = new Table<Key, Value>(this.clock);
    this.tables.push(table);
    return table;
  }

  /** One record, which has this value until it is updated. */
  single<Value>(initial: Value): Single<Value> {
    const table = this.table<0, Value>();
    const get = (): Value => table.get(0) ?? initial;
    return { get, update: (changes) => table.set(0, { ...get(), ...changes }) };
  }

  list<Value>(): List<Value> {
    const table = this.table<number, Value>();
    return { push: (value) => table.set(table.size, value), values: () => table.values() };
  }

  /** The block that `at` is reading, if it is. */
  get readAt(): number | undefined {
    return this.clock.readAt === Infinity ? undefined : this.clock.readAt;
  }

  /** Runs `read` with every table as it stood at the end of a block. */
  at<Result>(block: number, read: () => Result): Result {
    this.clock.readAt = block;
    try {
      return read();
    } finally {
      this.clock.readAt = Infinity;
    }
  }

  dropAfter(block: number): void {
    for (const table of this.tables) table.dropAfter(block);
  }
}
