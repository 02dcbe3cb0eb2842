import type { Chain } from '../chain/chain.js';
import type { Header } from '../chain/types.js';

/** Where nothing is final, blocks this deep are still read a second time. */
const SETTLED_DEPTH = 2000;

/** Which blocks are too old to change. */
export interface Horizon {
  /** The blocks up to this one are old enough for one reading to be trusted. */
  readonly settled: number;
  /** Null where the endpoint has no `finalized` tag and the operator has set no depth. */
  readonly finalized: Header | null;
}

/** Reads the horizon now and then: it moves slowly, and an old one is only more cautious. */
export class Finality {
  #last: { horizon: Horizon; at: number } | undefined;

  constructor(
    private readonly chain: Chain,
    /** The depth that counts as final where the endpoint has no tag. */
    private readonly depth: number | undefined,
    private readonly refreshMs: number,
  ) {}

  async horizon(head: number): Promise<Horizon> {
    if (!this.#last || performance.now() - this.#last.at >= this.refreshMs) {
      const finalized = (await this.chain.finalized()) ?? (await this.#atDepth(head));
      const horizon = { finalized, settled: finalized?.number ?? Math.max(0, head - SETTLED_DEPTH) };
      this.#last = { horizon, at: performance.now() };
    }
    return this.#last.horizon;
  }

  async #atDepth(head: number): Promise<Header | null> {
    return this.depth === undefined ? null : this.chain.header(Math.max(0, head - this.depth));
  }
}
