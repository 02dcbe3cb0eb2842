import { Column } from './column.js';
import type { Block, Sent } from './types.js';

/** Where a ledger keeps its actions. An array will do; a chain of millions of them can pack them. */
export interface ActionList<Action> {
  length: number;
  push(action: Action): void;
  at(index: number): Action | undefined;
}

/** Blocks and their actions. A block that was skipped has no row: it is empty, and its time is worked out. */
export class Ledger<Action extends Sent> {
  private readonly numbers = new Column();
  private readonly times = new Column();
  private readonly firstActions = new Column();

  constructor(
    genesisTime: number,
    private readonly blockSeconds: number,
    private readonly actions: ActionList<Action>,
  ) {
    this.append({ number: 0, time: genesisTime, actions: [] });
  }

  append({ number, time, actions }: Block<Action>): void {
    if (number !== number >>> 0 || time !== time >>> 0) {
      throw new RangeError(`Block ${number} at time ${time}: both must be whole numbers of 32 bits`);
    }
    this.numbers.push(number);
    this.times.push(time);
    this.firstActions.push(this.actions.length);
    for (const action of actions) this.actions.push(action);
  }

  dropAfter(number: number): void {
    const row = this.rowAtOrBefore(number);
    this.actions.length = this.endOf(row);
    this.numbers.length = this.times.length = this.firstActions.length = row + 1;
  }

  block(number: number): Block<Action> {
    const row = this.rowAtOrBefore(number);
    if (this.numbers.at(row) === number) return this.read(row);
    return {
      number,
      time: this.times.at(row) + this.secondsBetween(this.numbers.at(row), number),
      actions: [],
    };
  }

  /** The whole seconds that the chain's own pace puts between two blocks. */
  secondsBetween(from: number, to: number): number {
    return Math.floor(to * this.blockSeconds) - Math.floor(from * this.blockSeconds);
  }

  /** The blocks of a range that have a row, in order. */
  *between(from: number, to: number): Generator<Block<Action>> {
    const last = this.rowAtOrBefore(to);
    for (let row = from > 0 ? this.rowAtOrBefore(from - 1) + 1 : 0; row <= last; row++) yield this.read(row);
  }

  *newestFirst(): Generator<Block<Action>> {
    for (let row = this.numbers.length - 1; row >= 0; row--) yield this.read(row);
  }

  private read(row: number): Block<Action> {
    const actions: Action[] = [];
    for (let index = this.firstActions.at(row); index < this.endOf(row); index++) {
      const action = this.actions.at(index);
      if (action === undefined) throw new Error(`The ledger has lost action ${index}`);
      actions.push(action);
    }
    return { number: this.numbers.at(row), time: this.times.at(row), actions };
  }

  private endOf(row: number): number {
    return row + 1 < this.numbers.length ? this.firstActions.at(row + 1) : this.actions.length;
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
