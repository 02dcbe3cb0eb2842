import type { Chain } from '../chain/chain.js';
import type { Header } from '../chain/types.js';

const MISSED_BLOCKS = 3;
const [LEAST_MS, MOST_MS] = [2000, 60_000];

/** Tells a chain that has stopped making blocks, as a local one does, from one that is between two blocks. */
export class StallWatch {
  #movedAt = -Infinity;
  #patienceMs: number | undefined;

  constructor(private readonly chain: Chain) {}

  moved(): void {
    this.#movedAt = performance.now();
    this.#patienceMs = undefined;
  }

  async hasStalled(head: Header): Promise<boolean> {
    const stillMs = performance.now() - this.#movedAt;
    if (stillMs < LEAST_MS || head.number === 0) return false;
    if (this.#patienceMs === undefined) {
      const parent = await this.chain.requireHeader(head.number - 1);
      this.#patienceMs = Math.min(MOST_MS, MISSED_BLOCKS * (head.timestamp - parent.timestamp) * 1000);
    }
    return stillMs >= this.#patienceMs;
  }
}
