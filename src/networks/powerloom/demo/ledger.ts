import type { Action } from './actions.js';

export interface Block {
  readonly number: number;
  readonly time: number;
  readonly actions: readonly Action[];
}

/** A growing list of 32-bit integers, outside the heap. */
class Column {
  length = 0;
  private values = new Uint32Array(256);

  at(index: number): number {
    return this.values[index] ?? 0;
  }

  push(value: number): void {
    if (this.length === this.values.length) {
      const grown = new Uint32Array(this.length * 2);
      grown.set(this.values);
      this.values = grown;
    }
    this.values[this.length++] = value;
  }
}

/** A key that actions share when they differ only in their epoch, as nearly all do. */
function routineKey(action: Action): string | undefined {
  if (!('epoch' in action) || action.epoch !== action.epoch >>> 0) return undefined;
  if ('seed' in action || 'cid' in action || 'sameTransaction' in action) return undefined;
  return `${action.kind} ${action.sender ?? ''} ${action.kind === 'assign' ? action.validatorCount : ''}`;
}

/**
 * Blocks and their actions, at about 20 bytes an action. A block that was skipped has no row: it is empty,
 * and repeats the time of the row before it.
 */
export class Ledger {
  private readonly numbers = new Column();
  private readonly times = new Column();
  private readonly firstActions = new Column();

  private readonly patternIds = new Column();
  private readonly epochs = new Column();
  private readonly patterns: { action: Action; routine: boolean }[] = [];
  private readonly routineIds = new Map<string, number>();

  constructor(genesisTime: number) {
    this.append({ number: 0, time: genesisTime, actions: [] });
  }

  append({ number, time, actions }: Block): void {
    if (number !== number >>> 0 || time !== time >>> 0) {
      throw new RangeError(`Block ${number} at time ${time}: both must be whole numbers of 32 bits`);
    }
    this.numbers.push(number);
    this.times.push(time);
    this.firstActions.push(this.patternIds.length);
    for (const action of actions) {
      this.patternIds.push(this.patternIdOf(action));
      this.epochs.push('epoch' in action ? action.epoch : 0);
    }
  }

  dropAfter(number: number): void {
    const row = this.rowAtOrBefore(number);
    this.patternIds.length = this.epochs.length = this.endOf(row);
    this.numbers.length = this.times.length = this.firstActions.length = row + 1;
  }

  block(number: number): Block {
    const row = this.rowAtOrBefore(number);
    return this.numbers.at(row) === number
      ? this.read(row)
      : { number, time: this.times.at(row), actions: [] };
  }

  /** The blocks of a range that have a row, in order. */
  *between(from: number, to: number): Generator<Block> {
    const last = this.rowAtOrBefore(to);
    for (let row = from > 0 ? this.rowAtOrBefore(from - 1) + 1 : 0; row <= last; row++) yield this.read(row);
  }

  *newestFirst(): Generator<Block> {
    for (let row = this.numbers.length - 1; row >= 0; row--) yield this.read(row);
  }

  private patternIdOf(action: Action): number {
    const key = routineKey(action);
    const known = key === undefined ? undefined : this.routineIds.get(key);
    if (known !== undefined) return known;
    if (key !== undefined) this.routineIds.set(key, this.patterns.length);
    return this.patterns.push({ action: { ...action }, routine: key !== undefined }) - 1;
  }

  private read(row: number): Block {
    const actions: Action[] = [];
    for (let index = this.firstActions.at(row); index < this.endOf(row); index++) {
      const pattern = this.patterns[this.patternIds.at(index)];
      if (pattern === undefined) throw new Error(`Action ${index} has no pattern`);
      const { action, routine } = pattern;
      actions.push(routine && 'epoch' in action ? { ...action, epoch: this.epochs.at(index) } : action);
    }
    return { number: this.numbers.at(row), time: this.times.at(row), actions };
  }

  private endOf(row: number): number {
    return row + 1 < this.numbers.length ? this.firstActions.at(row + 1) : this.patternIds.length;
  }

  private rowAtOrBefore(number: number): number {
    let low = 0;
    let high = this.numbers.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.numbers.at(middle) <= number) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
