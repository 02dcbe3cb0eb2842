import type { Arguments, Contract } from '../../src/sdk/contract.js';
import type { Store } from './store.js';

/** A decoded log. */
export interface Event<Args> {
  readonly args: Args;
  /** What every fact takes from its log. */
  readonly log: { readonly id: number; readonly transactionHash: string };
  /** The log's own `timestamp`, or its block's if it has none. */
  readonly timestamp: number;
  readonly data: string;
  /** The sender of its transaction. Only there with `needs: 'sender'`. */
  readonly sender: string;
  /** The hash of the block before. Only there with `needs: 'header'`. */
  readonly parentHash: string;
}

export interface HandlerOptions {
  /** What to look up besides the log. An event with no `timestamp` gets its header unasked. */
  readonly needs?: 'sender' | 'header';
  /** It runs before the other logs of its block, and also before the start block. */
  readonly setsDay?: true;
}

type Handle<Args> = (event: Event<Args>, store: Store) => void | Promise<void>;

export interface Handler extends HandlerOptions {
  readonly contract: Contract;
  readonly name: string;
  readonly handle: Handle<never>;
}

/** Binds a function to an event. Where the event's first argument is a data market, only ours reaches it. */
export function handler<C extends Contract, Name extends keyof C['events'] & string>(
  contract: C,
  name: Name,
  handle: Handle<Arguments<C['events'][Name]>>,
  options: HandlerOptions = {},
): Handler {
  return { contract, name, handle, ...options };
}
