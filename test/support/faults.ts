import type { Call } from '../../src/simulator/rpc/json-rpc.js';
import type { Refusal, WORDINGS } from './refusals.js';

/** Each is a probability: for each request, or for each call where it spoils one call's result. */
export const FLAKY = {
  rateLimit: 0.02,
  badGateway: 0.02,
  dropSocket: 0.02,
  cutReply: 0.02,
  /** No reply, ever. Off here, since each one costs the client its whole deadline. */
  hang: 0,
  shuffleBatch: 0.2,
  shortBatch: 0.05,
  doubleBatch: 0.05,
  shuffleLogs: 0.2,
  doubleLogs: 0.1,
  nullTransaction: 0.01,
};

export type Mishap = keyof typeof FLAKY;

export interface Faults extends Partial<Record<Mishap, number>> {
  /** The most blocks and logs of one `eth_getLogs`, and calls of one batch. A `maxBatch` of 0 refuses any. */
  maxRange?: number;
  maxResults?: number;
  maxBatch?: number;
  /** Whose words refusals come in; geth's by default. */
  wording?: keyof typeof WORDINGS;
  /** The Retry-After header of a 429, in seconds or as a date. */
  retryAfter?: number | string;
  lag?: {
    blocks: number;
    /** How often the lagging node answers; always, by default. */
    chance?: number;
    /** `call` is a proxy that splits a batch among its nodes. */
    per?: 'request' | 'call';
    /** A log range past its head is cut short in silence (the default), comes back empty, or is refused. */
    pastHead?: 'cut' | 'empty' | 'error';
  };
  /** Blocks whose logs a range query leaves out in silence. A query by hash still has them. */
  holes?: { from: number; to: number }[];
  /** The logs of older blocks are gone, however they are asked for. */
  noLogsBefore?: number;
  /** A range's logs are cut to this many, in silence. */
  silentCap?: { logs: number; keep: 'oldest' | 'newest' };
  /** Every header's `logsBloom` is zero. */
  zeroBlooms?: boolean;
  /** State older than this many blocks is pruned. */
  stateDepth?: number;
  /** In place of the chain's own; null for no `finalized` tag. */
  finalityDepth?: number | null;
  chainId?: number;
  /** Milliseconds added to each request. */
  latency?: number;
  /** The answer to every request, such as `BAD_KEY`. */
  refuse?: Refusal;
  /** Runs before each call. It may change the chain, or answer in the node's place. */
  intercept?: (call: Call) => { result: unknown } | Refusal | void;
}

/** The limits of Powerloom's public endpoint. That on batches is a guess. */
export const CONDUIT: Faults = { wording: 'conduit', maxRange: 2000, maxResults: 10_000, maxBatch: 100 };
