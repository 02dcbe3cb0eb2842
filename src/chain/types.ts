/** Hashes and addresses in this folder are lower-case hex with `0x`. */
export interface Header {
  readonly number: number;
  readonly hash: string;
  readonly parentHash: string;
  readonly timestamp: number;
}

export interface RawLog {
  readonly address: string;
  readonly topics: readonly string[];
  readonly data: string;
  readonly blockNumber: number;
  readonly blockHash: string;
  readonly logIndex: number;
  readonly transactionHash: string;
}

export interface ChainLog extends RawLog {
  /** The sender of its transaction, if the query asked for it. */
  readonly sender: string | undefined;
  /** The header of its block, if the query asked for it. */
  readonly header: Header | undefined;
}

/** What to do with a log: leave it out, take it as it is, or take it with one more fact. */
export type Need = 'skip' | 'log' | 'sender' | 'header';

export interface LogQuery {
  readonly addresses: readonly string[];
  /** The first topics to match. */
  readonly topics: readonly string[];
  need(log: RawLog): Need;
}

export interface Span {
  readonly from: number;
  readonly to: number;
  /** The head of the chain, as last read. */
  readonly head: number;
  readonly signal?: AbortSignal | undefined;
  /** Is shown each range's logs as soon as they are there, which may be long before its turn. */
  readonly onFetched?: ((logs: readonly ChainLog[]) => void) | undefined;
}

/** Every wanted log of some consecutive blocks of one branch, once each, in chain order. */
export interface LogRange {
  readonly from: number;
  /** The hash of block `from - 1` on that branch. */
  readonly parentHash: string;
  readonly to: Header;
  readonly logs: readonly ChainLog[];
}

/** The block whose state is read. With a hash, no node on another branch can answer for it. */
export type BlockTag = number | 'latest' | Pick<Header, 'number' | 'hash'>;

/** What a view gave. `pruned`: the node no longer has that state. `none`: it reverted, or there was no code then. */
export type Reading<T> =
  { readonly kind: 'value'; readonly value: T } | { readonly kind: 'pruned' } | { readonly kind: 'none' };
