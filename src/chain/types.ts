import type { Log } from '../sdk/handlers.js';

/** Hashes and addresses in this folder are lower-case hex with `0x`. */
export interface Header {
  readonly number: number;
  readonly hash: string;
  readonly parentHash: string;
  readonly timestamp: number;
}

export interface RawLog extends Omit<Log, 'sender' | 'input'> {
  /** The time of its block, on an endpoint that tells it. */
  readonly blockTimestamp?: number | undefined;
}

/** Each of these is there only if the query asked for it. */
export interface ChainLog extends RawLog {
  readonly sender: string | undefined;
  readonly input: string | undefined;
  /** The time of its block. */
  readonly timestamp: number | undefined;
  readonly header: Header | undefined;
}

/** What to look up for a log. `input` brings the sender too, and `header` the time. */
export interface Needs {
  readonly transaction?: 'sender' | 'input' | undefined;
  readonly block?: 'time' | 'header' | undefined;
}

export interface LogQuery {
  readonly addresses: readonly string[];
  /** The first topics to match. */
  readonly topics: readonly string[];
  /** Nothing for a log to leave out. */
  needs(log: RawLog): Needs | undefined;
}

export interface Span {
  readonly from: number;
  readonly to: number;
  /** The head of the chain, as last read. */
  readonly head: number;
  readonly signal?: AbortSignal | undefined;
  /** Blocks that will be read again, or have been read before, can be read in fewer calls. */
  readonly occasion?: 'poll' | 'second reading' | undefined;
  /** Is shown each range's logs once they and all before them are there, which may be long before its turn. */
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

export type { BlockTag, Reading } from '../sdk/views.js';
