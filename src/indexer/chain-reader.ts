import type { Chain } from '../chain/chain.js';
import { OTHER_URL_SETTING } from '../chain/other-chains.js';
import { BlockGone } from '../chain/state-requests.js';
import type { Header } from '../chain/types.js';
import { ViewReader } from '../chain/views.js';
import type { Chains } from '../sdk/chains.js';
import type { Views } from '../sdk/views.js';
import type { Source } from './source.js';

type Block = Pick<Header, 'number' | 'hash' | 'timestamp'>;

interface Snapshot {
  readonly views: Views;
  readonly timestamp: number;
}

/** A fast chain's node keeps a block's state for only seconds longer than this. */
const SNAPSHOT_MS = 5000;

/** The store's `chains`. Handlers that run close together read the same block, so that a call is made once. */
export class ChainReader implements Chains {
  readonly indexedId: bigint;
  /** Whether a handler has read something that depends on when it ran, and that a second run cannot read again. */
  hasObserved = false;
  readonly #snapshots = new Map<string, { readonly snapshot: Promise<Snapshot>; readonly at: number }>();
  #rangeEnd: Block | undefined;

  constructor(
    private readonly source: Pick<Source, 'chain' | 'otherChains' | 'deployment'>,
    /** The block that is being handled. */
    private readonly block: Block,
  ) {
    this.indexedId = BigInt(source.deployment.chainId);
  }

  /** Says which branch the next blocks are on. What was read before may be of another. */
  startRange(end: Block): void {
    this.#rangeEnd = end;
    this.#snapshots.clear();
  }

  async history(chainId: bigint): Promise<Views> {
    return (await (chainId === this.indexedId ? this.#head() : this.#finalized(chainId))).views;
  }

  async finalized(chainId: bigint): Promise<Views> {
    return (await this.#finalized(chainId)).views;
  }

  async hasPassed(chainId: bigint, time: number): Promise<boolean> {
    return (chainId === this.indexedId ? this.block : await this.#finalized(chainId)).timestamp > time;
  }

  get #end(): Block {
    return this.#rangeEnd ?? this.block;
  }

  #head(): Promise<Snapshot> {
    return this.#remembered('head', async () => {
      const { chain, deployment } = this.source;
      const [end, head] = [this.#end, await chain.head()];
      const isLater = head.number > end.number;
      if (isLater && (await chain.requireHeader(end.number)).hash !== end.hash) throw new BlockGone();
      return snapshotOf(new ViewReader(chain, deployment.contracts), isLater ? head : end);
    });
  }

  #finalized(chainId: bigint): Promise<Snapshot> {
    this.hasObserved = true;
    return this.#remembered(String(chainId), async () => {
      const { otherChains, deployment } = this.source;
      if (chainId === this.indexedId) return this.#finalizedOf(this.source.chain, deployment.contracts);
      const { chain, block } = await otherChains.finalized(Number(chainId), this.#end.timestamp);
      return snapshotOf(new ViewReader(chain, {}, { chainId, setting: OTHER_URL_SETTING }), block);
    });
  }

  /** With no finalized block, the range's end will do: if that is reorganised, so is what was read there. */
  async #finalizedOf(chain: Chain, contracts: Source['deployment']['contracts']): Promise<Snapshot> {
    return snapshotOf(new ViewReader(chain, contracts), (await chain.finalized()) ?? this.#end);
  }

  #remembered(key: string, take: () => Promise<Snapshot>): Promise<Snapshot> {
    const known = this.#snapshots.get(key);
    if (known && performance.now() - known.at < SNAPSHOT_MS) return known.snapshot;
    const snapshot = take();
    this.#snapshots.set(key, { snapshot, at: performance.now() });
    return snapshot;
  }
}

function snapshotOf(reader: ViewReader, { number, hash, timestamp }: Block): Snapshot {
  return { views: reader.at(() => ({ number, hash })), timestamp };
}
