import type { Fault } from './faults.js';

export interface Call {
  readonly method: string;
  readonly params: readonly unknown[];
  /** For a log query, the blocks that it spans: the endpoint's limit is learnt from it. */
  readonly blocks?: number;
}

/** A call, and how to read what comes back. */
export interface Request<T> extends Call {
  /** Throws to have the call made again. */
  parse(result: unknown): T;
  /**
   * Turns a fault into an answer, throws to end the work, or gives `undefined` to leave it to the client.
   * `times` counts the faults of this kind that the call has met.
   */
  recover?(fault: Fault, times: number): T | undefined;
}

export type Results<Requests extends readonly Request<unknown>[]> = {
  -readonly [Index in keyof Requests]: Requests[Index] extends Request<infer T> ? T : never;
};
