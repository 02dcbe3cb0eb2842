import { bloomTest } from './bloom.js';
import { Behind, type Fault } from '../rpc/faults.js';
import type { Block } from './parse.js';
import { RangePipeline } from './range-pipeline.js';
import { RECENT_BLOCKS } from './range-proof.js';
import type { Source } from './range-scan.js';
import { RangeSizer } from './range-sizer.js';
import type { Request } from '../rpc/request.js';
import { blockRequest, nullIfMissing } from './requests.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import { batchedReads, BlockGone, stateRequest, witnessOf } from './state-requests.js';
import type { BlockTag, Header, LogQuery, LogRange, Reading, Span } from './types.js';

/** How often "nothing there" must be heard before it is believed, where a lagging node may be saying it. */
const CONFIRMATIONS = 8;
/** Nodes without the `finalized` tag refuse it in many wordings, so any refusal that repeats is taken as that. */
const TRIES_FOR_FINALIZED = 2;

/** Blocks, logs and state, read so that a lagging or reorganising node cannot pass off a wrong answer. */
export class Chain {
  /** The highest head seen: a node that is under it is behind. */
  #highest = 0;
  /** Whether a node has been seen to lack a block that is too old to be checked header by header. */
  #lagsDeeply = false;
  /** Until the endpoint refuses that form. */
  #readsByHash = true;
  readonly #learnt = { takesLogsByHash: true };
  readonly #bloomTests = new WeakMap<LogQuery, Source['mayHoldLogs']>();
  readonly #batched: ReturnType<typeof batchedReads>;

  constructor(
    private readonly rpc: RpcClient,
    private readonly options: { readonly chunkBlocks?: number | undefined } = {},
  ) {
    this.#batched = batchedReads(rpc);
  }

  /** The head of the node that answers, which may be lower than the last one. */
  async head(): Promise<Header> {
    this.rpc.surveyHeads();
    const [{ header }] = await this.rpc.all([blockRequest('latest')]);
    this.#lagsDeeply ||= header.number <= this.#highest - RECENT_BLOCKS;
    this.#highest = Math.max(this.#highest, header.number);
    return header;
  }

  /** `null` if the node that answered does not have the block. */
  header(number: number): Promise<Header | null> {
    return this.#headerOrNull(number, ({ kind }) => kind === 'behind');
  }

  /** `null` where the tag is unsupported, or the node has no finality data. */
  finalized(): Promise<Header | null> {
    return this.#headerOrNull('finalized', ({ kind }, times) => {
      return (
        kind === 'unsupported' ||
        (['behind', 'unknown', 'pruned'].includes(kind) && times >= TRIES_FOR_FINALIZED)
      );
    });
  }

  async hasCode(address: string): Promise<boolean> {
    return (await this.#read('eth_getCode', address, 'latest')).kind === 'value';
  }

  /** The bytes that a view returns at a block. */
  async view(to: string, data: string, at: BlockTag): Promise<Reading<string>> {
    const byHash = typeof at === 'object' && this.#readsByHash;
    const value = byHash && (await this.#batched.load(stateRequest('eth_call', { to, data }, at, true)));
    return value || this.#read('eth_call', { to, data }, at);
  }

  /**
   * Yields consecutive ranges that cover the span, fetching ahead. Each is of one branch; the consumer checks that
   * it continues the one before. Ends early if the chain no longer reaches the next range.
   */
  async *ranges(query: LogQuery, span: Span): AsyncGenerator<LogRange> {
    const mayHoldLogs = this.#bloomTests.get(query) ?? bloomTest(query);
    this.#bloomTests.set(query, mayHoldLogs);
    const source: Source = {
      rpc: this.rpc,
      query,
      head: span.head,
      mayHoldLogs,
      onMissing: (block) => (this.#lagsDeeply ||= block <= span.head - RECENT_BLOCKS),
      confirmations: () => (this.#lagsDeeply ? CONFIRMATIONS : 1),
      learnt: this.#learnt,
    };
    const sizer = new RangeSizer(() => this.rpc.rangeLimits(), this.options.chunkBlocks);
    yield* new RangePipeline(source, sizer, span).run();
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

  /** A lagging node may answer with no bytes, or call the state missing, so a header goes along as a witness. */
  async #read(method: string, subject: unknown, at: BlockTag): Promise<Reading<string>> {
    const witness = at === 'latest' ? this.#headWitness() : witnessOf(at);
    for (let asked = 1; ; asked++) {
      const byHash = typeof at === 'object' && this.#readsByHash;
      const [block, reading] = await this.rpc.together([witness, stateRequest(method, subject, at, byHash)]);
      if (reading === null || (block === null && at !== 'latest')) throw new BlockGone();
      if (reading === 'not by hash') this.#readsByHash = false;
      else if (reading.kind !== 'none' || asked >= CONFIRMATIONS) return reading;
    }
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
