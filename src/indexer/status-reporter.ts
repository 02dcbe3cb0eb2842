import type { Header } from '../chain/types.js';
import { type IndexerStatus, writeFailure, writeStatus } from '../store/status.js';
import type { Writer } from '../store/writer.js';
import { valueOf } from './registry-reader.js';
import type { Source } from './source.js';

/** Well inside the silence after which a writer loses its lock. */
const REPORT_EVERY_MS = 1000;
const HEAD_REFRESH_MS = 3000;
/** The highest of this many readings is the head, so that a lagging node does not make it jump about. */
const READINGS = 8;

/** Keeps the chain's head fresh, tells other processes how the writer is doing, and so keeps its lock alive. */
export class StatusReporter {
  readonly #timer = setInterval(() => this.#tick(), REPORT_EVERY_MS);
  #readings: Header[] = [];
  #contactAt = -Infinity;
  #isAsking = false;
  #isWriting = false;
  #settings: Pick<IndexerStatus, 'nodePrice' | 'cooldown'> = { nodePrice: null, cooldown: null };

  constructor(
    private readonly source: Source,
    private readonly writer: Writer,
  ) {}

  /** The highest head of the last few readings. */
  get head(): Header | undefined {
    return this.#readings.toSorted((a, b) => a.number - b.number).at(-1);
  }

  /** The head of whichever node answers. */
  async readHead(): Promise<Header> {
    const head = await this.source.chain.head();
    this.#readings = [...this.#readings, head].slice(-READINGS);
    this.#contactAt = performance.now();
    return head;
  }

  /** Reads the head often enough that a lagging node is unlikely to have given every answer. */
  async confirmHead(): Promise<void> {
    await Promise.all(Array.from({ length: READINGS }, () => this.readHead()));
  }

  async readSettings(): Promise<void> {
    const { registry } = this.source;
    const [nodePrice, cooldown] = await Promise.all([
      registry.nodePrice('latest'),
      registry.cooldown('latest'),
    ]);
    this.#settings = { nodePrice: valueOf(nodePrice) ?? null, cooldown: valueOf(cooldown) ?? null };
  }

  report(failure = this.source.rpc.failure()): Promise<void> {
    const { rpc } = this.source;
    return this.writer.use(async (session) => {
      const { head } = this;
      if (!head) return writeFailure(session, failure ?? null);
      return writeStatus(session, {
        chainHead: head.number,
        chainHeadTimestamp: head.timestamp,
        secondsSinceContact: (performance.now() - this.#contactAt) / 1000,
        failure: failure ?? null,
        rpcLimits: rpc.limits(),
        rpcStats: rpc.stats(),
        ...this.#settings,
      });
    });
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** What fails here fails in the indexer's own next step too, which reports it. */
  #tick(): void {
    if (!this.#isWriting) {
      this.#isWriting = true;
      void this.report()
        .catch(() => undefined)
        .finally(() => (this.#isWriting = false));
    }
    if (!this.#isAsking && performance.now() - this.#contactAt > HEAD_REFRESH_MS) {
      this.#isAsking = true;
      void this.readHead()
        .catch(() => undefined)
        .finally(() => (this.#isAsking = false));
    }
  }
}
