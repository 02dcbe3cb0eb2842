import type { Chain } from './chain.js';
import type { Header } from './types.js';

export type TimedBlock = Pick<Header, 'number' | 'timestamp'>;

/**
 * The first block whose time is at least `time`, after `before` and up to `reached`, which is known to be that late.
 * It guesses from the blocks' times, and halves the gap wherever a guess did not, so a steady chain takes a few calls
 * and no chain takes many.
 */
export async function firstBlockAt(
  chain: Chain,
  time: number,
  before: TimedBlock,
  reached: TimedBlock,
): Promise<Header> {
  let [low, high] = [before, reached];
  let found: Header | undefined;
  for (let shouldHalve = false; high.number - low.number > 1;) {
    const gap = high.number - low.number;
    const share = shouldHalve ? 0.5 : (time - low.timestamp) / Math.max(1, high.timestamp - low.timestamp);
    const guess = low.number + Math.min(gap - 1, Math.max(1, Math.ceil(gap * share)));
    // A right guess is only known to be right from the block before it.
    const numbers = guess - 1 > low.number ? [guess - 1, guess] : [guess];
    for (const header of await Promise.all(numbers.map((number) => chain.requireHeader(number)))) {
      if (header.timestamp < time) low = header;
      else if (header.number < high.number) high = found = header;
    }
    shouldHalve = !shouldHalve && high.number - low.number > gap / 2;
  }
  return found ?? chain.requireHeader(high.number);
}
