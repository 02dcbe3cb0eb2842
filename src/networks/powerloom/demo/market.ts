import type { Action } from './actions.js';

const EPOCHS_IN_PAGE = 4096;
/** For each epoch, the blocks of its first release, its first and last batch, and its first completion. */
const SLOTS = { release: 0, submit: 1, lastSubmit: 2, complete: 3 } as const;
const WIDTH = Object.keys(SLOTS).length;

/** Where on the chain the market's own state changed. It takes 16 bytes an epoch, since a benchmark has millions. */
export class MarketIndex {
  private readonly pages = new Map<number, Int32Array>();
  private days: { block: number; day: number }[] = [];

  /** The block of that step of an epoch, or 0 if there was none. */
  blockOf(step: keyof typeof SLOTS, epoch: number): number {
    return this.pages.get(Math.floor(epoch / EPOCHS_IN_PAGE))?.[this.placeOf(step, epoch)] ?? 0;
  }

  dayAt(block: number): number {
    return this.days.findLast((start) => start.block <= block)?.day ?? 1;
  }

  add(action: Action, block: number): void {
    if (action.kind === 'startDay') this.days.push({ block, day: action.day });
    if (action.kind !== 'release' && action.kind !== 'submit' && action.kind !== 'complete') return;
    const { kind, epoch } = action;
    const number = Math.floor(epoch / EPOCHS_IN_PAGE);
    const page = this.pages.get(number) ?? new Int32Array(EPOCHS_IN_PAGE * WIDTH);
    this.pages.set(number, page);
    page[this.placeOf(kind, epoch)] ||= block;
    if (kind === 'submit') page[this.placeOf('lastSubmit', epoch)] = block;
  }

  rewind(toBlock: number): void {
    this.days = this.days.filter(({ block }) => block <= toBlock);
    for (const page of this.pages.values()) {
      page.forEach((block, place) => {
        if (block > toBlock) page[place] = place % WIDTH === SLOTS.lastSubmit ? toBlock : 0;
      });
    }
  }

  private placeOf(step: keyof typeof SLOTS, epoch: number): number {
    return (epoch % EPOCHS_IN_PAGE) * WIDTH + SLOTS[step];
  }
}

/** What the market's views say after one block. */
export interface Market {
  readonly day: number;
  currentEpoch(): number;
  /** 0 if it has not been released. */
  releasedAt(epoch: number): number;
  batchCids(epoch: number): string[];
  isComplete(epoch: number): boolean;
}
