import type { Header } from '../chain/types.js';
import {
  type Estimate,
  READY_WITHIN_BLOCKS,
  STALE_AFTER_SECONDS,
  writeFailure,
  writeStatus,
} from '../store/status.js';
import type { Writer } from '../store/writer.js';
import type { Logger } from '../support/logger.js';
import type { Pace } from './pace.js';
import type { Source } from './source.js';

/** Well inside the silence after which a writer loses its lock. */
const REPORT_EVERY_MS = 1000;
/** The head is read here if the indexer is this late for its poll, as it is while catching up. */
const HEAD_REFRESH_MS = 3000;
/** The highest of this many readings is the head, so that a lagging node does not make it jump about. */
const READINGS = 8;

/** Keeps the chain's head fresh, tells other processes how the writer is doing, and so keeps its lock alive. */
export class StatusReporter {
  readonly #timer = setInterval(() => this.#tick(), REPORT_EVERY_MS);
  #readings: Header[] = [];
  #contactAt = -Infinity;
  /** Whether the last reading was higher than the one before. */
  #isHeadMoving = true;
  /** Since when the head has been under the indexed block. */
  #lowHead: { since: number; failure?: string } | undefined;
  #isAsking = false;
  #isWriting = false;

  constructor(
    private readonly source: Source,
    private readonly writer: Writer,
    private readonly options: {
      readonly pace: Pace;
      readonly logger: Logger;
      /** Is asked at each report, and so every second. */
      estimate(): Estimate | null;
    },
  ) {}

  /** The highest head of the last few readings. */
  get head(): Header | undefined {
    return this.#readings.toSorted((a, b) => a.number - b.number).at(-1);
  }

  /** The head of whichever node answers. */
  async readHead(): Promise<Header> {
    const { savesCalls, finalityMs } = this.options.pace;
    // Comparing several URLs costs a call to each, and only matters when the head stands still.
    return this.noteHead(
      await this.source.chain.head(savesCalls && this.#isHeadMoving ? finalityMs : undefined),
    );
  }

  noteHead(head: Header): Header {
    this.#isHeadMoving = head.number > (this.#readings.at(-1)?.number ?? -1);
    this.#readings = [...this.#readings, head].slice(-READINGS);
    this.#contactAt = performance.now();
    return head;
  }

  /** Warns of an endpoint whose head is under the indexed block: at once if it is far under, and otherwise if it stays. */
  async compareWithIndex(block: number): Promise<void> {
    const isFarUnder = (head: Header | undefined): boolean =>
      block - (head?.number ?? block) > READY_WITHIN_BLOCKS;
    // Slow polls would take minutes to outvote the earlier readings.
    if (this.options.pace.savesCalls && !this.#lowHead && isFarUnder(this.#readings.at(-1)))
      await this.confirmHead();
    const { head } = this;
    if (!head || head.number >= block) {
      if (this.#lowHead?.failure)
        this.options.logger.info({}, 'The endpoint has reached the indexed block again');
      this.#lowHead = undefined;
      return;
    }
    this.#lowHead ??= { since: performance.now() };
    const hasLasted = performance.now() - this.#lowHead.since > STALE_AFTER_SECONDS * 1000;
    if (!hasLasted && !isFarUnder(head) && !this.#lowHead.failure) return;
    const failure =
      `The endpoint's head is block ${head.number}, but the index is at block ${block}. ` +
      'Its node may be syncing again: wait for it, or give another --rpc-url.';
    if (!this.#lowHead.failure) this.options.logger.warn({}, failure);
    this.#lowHead.failure = failure;
  }

  /** Reads the head often enough that a lagging node is unlikely to have given every answer. */
  async confirmHead(): Promise<void> {
    await Promise.all(Array.from({ length: READINGS }, () => this.readHead()));
  }

  report(
    failure = this.source.rpc.failure() ?? this.#lowHead?.failure ?? this.source.otherChains.failure(),
  ): Promise<void> {
    const { rpc } = this.source;
    return this.writer.use(async (session) => {
      const { head } = this;
      if (!head) return writeFailure(session, failure ?? null);
      return writeStatus(session, {
        chainHead: head.number,
        chainHeadTimestamp: head.timestamp,
        secondsSinceContact: (performance.now() - this.#contactAt) / 1000,
        pollMs: this.options.pace.pollMs,
        isEndpointBehind: this.#lowHead?.failure !== undefined,
        estimate: this.options.estimate(),
        failure: failure ?? null,
        rpcLimits: rpc.limits(),
        rpcStats: rpc.stats(),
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
    if (!this.#isAsking && performance.now() - this.#contactAt > this.options.pace.pollMs + HEAD_REFRESH_MS) {
      this.#isAsking = true;
      void this.readHead()
        .catch(() => undefined)
        .finally(() => (this.#isAsking = false));
    }
  }
}
