import { Behind, type Fault } from '../rpc/faults.js';
import type { Request } from '../rpc/request.js';
import type { RangeLimits, RpcClient } from '../rpc/rpc-client.js';
import { bloomTest } from './bloom.js';
import { HeadFeed } from './head-feed.js';
import type { Block } from './parse.js';
import { RangePipeline } from './ranges/pipeline.js';
import { AGAINST_HEADERS, RECENT_BLOCKS } from './ranges/proof.js';
import type { Method, Source } from './ranges/scan.js';
import { RangeSizer } from './ranges/sizer.js';
import { BY_HASH, narrowly } from './ranges/careful.js';
import type { Blocks } from './ranges/log-queries.js';
import { findOldBlock, ONCE } from './ranges/old-blocks.js';
import { Polls } from './ranges/polls.js';
import { blockOrNull, blockRequest, CONFIRMATIONS, nullIfMissing } from './requests.js';
import { BlockGone } from './state-requests.js';
import { StateReader } from './state/state-reader.js';
import type { BlockTag, Header, LogQuery, LogRange, Reading, Span } from './types.js';
import { sampleWorkload, type Workload } from './workload.js';

/** Nodes without the `finalized` tag refuse it in many wordings, so any refusal that repeats is taken as that. */
const TRIES_FOR_FINALIZED = 3;
const OLD_BLOCK_KEPT_SECONDS = 1_800;

/** How to read blocks whose logs may have been lost: in narrow ranges, or one by one. Either asks every URL. */
export type Care = 'narrow' | 'by-hash';

/** What is kept for each query. */
interface Reader {
  readonly mayHoldLogs: Source['mayHoldLogs'];
  readonly polls: Polls;
}

/** Blocks, logs and state, read so that a lagging or reorganising node cannot pass off a wrong answer. */
export class Chain {
  /** The highest head seen: a node that is under it is behind. */
  #highest = 0;
  #lastHead: Block | undefined;
  /** The last head, until a poll has used it. */
  #unusedHead: Block | undefined;
  /** The most blocks that a node has been seen to lack, if that is too many to check header by header. */
  #deepestLag = 0;
  #hasFinality = false;
  #old = { block: -1, foundAt: -Infinity };
  /** The reader of the query that was last read up to the head. */
  #following: Reader | undefined;
  readonly #learnt = { takesLogsByHash: true, mostLogs: 0 };
  readonly #readers = new WeakMap<LogQuery, Reader>();
  readonly #distrusted = new Set<Blocks & { readonly care: Care }>();
  readonly #state: StateReader;
  readonly #feed: HeadFeed;

  constructor(
    private readonly rpc: RpcClient,
    private readonly options: { readonly chunkBlocks?: number | undefined } = {},
  ) {
    this.#state = new StateReader(rpc, { highest: () => this.#highest, witness: () => this.#headWitness() });
    this.#feed = new HeadFeed(rpc);
  }

  /**
   * The head of the node that answers, which may be lower than the last one. It goes ahead of all other calls.
   * Now and then it also has the heads of several URLs compared.
   */
  async head(surveyEveryMs?: number): Promise<Header> {
    this.rpc.surveyHeads(surveyEveryMs);
    const [block] = await this.rpc.urgently([blockRequest('latest')]);
    return this.#noteHead(block);
  }

  /**
   * Waits that long, or until a WebSocket URL pushes a head: any head, or only one whose bloom filter may hold a log
   * of the query that is being followed. Gives the last head pushed, if any was.
   */
  async pushedHead(ms: number, wakeFor: 'any' | 'logs', signal: AbortSignal): Promise<Header | undefined> {
    const isUrgent = ({ bloom }: Block): boolean =>
      wakeFor === 'any' || (bloom !== undefined && (this.#following?.mayHoldLogs(bloom) ?? true));
    const block = await this.#feed.next(ms, isUrgent, signal);
    return block && this.#noteHead(block);
  }

  /** `null` if the node that answered does not have the block. */
  header(number: number): Promise<Header | null> {
    return this.#headerOrNull(number, ({ kind }) => kind === 'behind');
  }

  /** A block that the chain is known to have had. If the nodes keep saying that they lack it, it has gone. It goes ahead of the ranges that are being fetched. */
  async requireHeader(number: number): Promise<Header> {
    const [block] = await this.rpc.urgently([blockOrNull(number)]);
    if (!block) throw new BlockGone();
    return block.header;
  }

  /** `null` where the tag is unsupported, or the node has no finality data. */
  async finalized(): Promise<Header | null> {
    const header = await this.#headerOrNull('finalized', ({ kind }, times) => {
      const tries = kind === 'unknown' && this.#hasFinality ? CONFIRMATIONS : TRIES_FOR_FINALIZED;
      return kind === 'unsupported' || (['behind', 'unknown', 'pruned'].includes(kind) && times >= tries);
    });
    this.#hasFinality = header !== null;
    return header;
  }

  async hasCode(address: string): Promise<boolean> {
    return (await this.#state.read('eth_getCode', address, 'latest')).kind === 'value';
  }

  /** The bytes that a view returns at a block. Views that are asked for in one turn share calls where they can. */
  view(to: string, data: string, at: BlockTag): Promise<Reading<string>> {
    return this.#state.view(to, data, at);
  }

  /** Has every later reading of these blocks take more care, until the function that it returns is called. */
  distrust({ from, to }: Blocks, care: Care): () => void {
    const mark = { from, to, care };
    this.#distrusted.add(mark);
    return () => void this.#distrusted.delete(mark);
  }

  /** Estimates the calls that reading these blocks takes, from a few samples of them. */
  workload(stretches: Parameters<typeof sampleWorkload>[1], signal?: AbortSignal): Promise<Workload> {
    return sampleWorkload(this.rpc, stretches, () => this.#limits().provenBlocks, signal);
  }

  /**
   * Yields consecutive ranges that cover the span, fetching ahead. Each is of one branch; the consumer checks that
   * it continues the one before. Ends early if the chain no longer reaches the next range.
   */
  async *ranges(query: LogQuery, span: Span): AsyncGenerator<LogRange> {
    const reader = this.#readerOf(query);
    if (span.to === span.head) this.#following = reader;
    const sizer = new RangeSizer();
    const oldUpTo = span.occasion ? -1 : await this.#lastOldBlock(span);
    const usual = { poll: reader.polls, 'second reading': ONCE, none: AGAINST_HEADERS }[
      span.occasion ?? 'none'
    ];
    for (let from = span.from; from <= span.to;) {
      const ordinary =
        from <= oldUpTo ? { to: Math.min(oldUpTo, span.to), method: ONCE } : { to: span.to, method: usual };
      const { to, method } = this.#withCare({ from, ...ordinary }, span.head);
      for await (const range of new RangePipeline(this.#sourceOf(query, method, span), sizer, {
        ...span,
        from,
        to,
      }).run()) {
        from = range.to.number + 1;
        yield range;
      }
      if (from <= to) return;
    }
  }

  /** The first part of some blocks that is read in one way. */
  #withCare({ from, to, method }: Blocks & { method: Method }, head: number): { to: number; method: Method } {
    const marks = [...this.#distrusted];
    const recentFrom = head - RECENT_BLOCKS + 1;
    const covering = marks.filter((mark) => mark.from <= from && from <= mark.to);
    const edges = [
      ...marks.flatMap((mark) => [mark.from - 1, mark.to]),
      ...covering.map(() => recentFrom - 1),
    ];
    const end = Math.min(to, ...edges.filter((edge) => edge >= from));
    const latest = covering.at(-1);
    if (!latest) return { to: end, method };
    // Narrow ranges alone would be less careful than the usual reading of recent blocks.
    const byHash = from >= recentFrom || covering.some(({ care }) => care === 'by-hash');
    return { to: end, method: byHash ? BY_HASH : narrowly(latest) };
  }

  async #lastOldBlock({ from, to }: Span): Promise<number> {
    const head = this.#lastHead?.header;
    const depth = 2 * RECENT_BLOCKS;
    if (!head || from > Math.min(to, head.number - depth)) return -1;
    if (Math.abs(head.timestamp - this.#old.foundAt) > OLD_BLOCK_KEPT_SECONDS) {
      const block = await findOldBlock(head, depth, (number) => this.header(number));
      this.#old = { block, foundAt: head.timestamp };
    }
    return Math.min(this.#old.block, head.number - depth);
  }

  #sourceOf(query: LogQuery, method: Method, { head }: Span): Source {
    return {
      rpc: this.rpc,
      query,
      method,
      head,
      limits: () => this.#limits(),
      mayHoldLogs: this.#readerOf(query).mayHoldLogs,
      onMissing: (block) => this.#noteLag(head - block),
      isLacked: (block) => block > head - 2 * this.#deepestLag && this.#deepestLag > 0,
      learnt: this.#learnt,
    };
  }

  #readerOf(query: LogQuery): Reader {
    const reader = this.#readers.get(query) ?? {
      mayHoldLogs: bloomTest(query),
      polls: new Polls((number) => {
        const block = this.#unusedHead;
        if (block?.header.number !== number) return undefined;
        this.#unusedHead = undefined;
        return block;
      }),
    };
    this.#readers.set(query, reader);
    return reader;
  }

  #limits(): RangeLimits {
    const { blocks, provenBlocks, logs } = this.rpc.rangeLimits();
    const { chunkBlocks = Infinity } = this.options;
    return { blocks: Math.min(blocks, chunkBlocks), provenBlocks: Math.min(provenBlocks, chunkBlocks), logs };
  }

  #noteHead(block: Block): Header {
    const { header } = block;
    this.#noteLag(this.#highest - header.number);
    this.#highest = Math.max(this.#highest, header.number);
    this.#lastHead = this.#unusedHead = block;
    return header;
  }

  #noteLag(blocks: number): void {
    if (blocks >= RECENT_BLOCKS) this.#deepestLag = Math.max(this.#deepestLag, blocks);
  }

  async #headerOrNull(
    at: number | 'finalized',
    absent: (fault: Fault, times: number) => boolean,
  ): Promise<Header | null> {
    const request: Request<Block | null> = {
      ...blockRequest(at),
      recover: (fault, times) => (absent(fault, times) ? null : undefined),
    };
    const [block] = await this.rpc.all([request]);
    return block?.header ?? null;
  }

  #headWitness(): Request<Block | null> {
    const request = blockRequest('latest');
    return {
      ...request,
      parse: (result) => {
        const block = request.parse(result);
        if (block.header.number < this.#highest) throw new Behind(`its head is under block ${this.#highest}`);
        return block;
      },
      recover: (fault, times) => {
        // A head that stays lower has really moved down.
        const settled = nullIfMissing(fault, times);
        if (settled === null) this.#highest = 0;
        return settled;
      },
    };
  }
}
