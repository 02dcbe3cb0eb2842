import type { Check, CheckOptions } from './checks.js';
import type { Arguments, Contract } from './contract.js';
import type { Schema } from './schema.js';
import type { Store } from './store.js';
import type { Views } from './views.js';

type Done = void | Promise<void>;

export interface Log {
  readonly address: string;
  readonly topics: readonly string[];
  readonly data: string;
  readonly blockNumber: number;
  readonly blockHash: string;
  readonly logIndex: number;
  readonly transactionHash: string;
  /** The sender of its transaction, if its handler needs that. */
  readonly sender: string | undefined;
  /** The input of its transaction, if its handler needs that. */
  readonly input: string | undefined;
}

export interface HandlerOptions {
  /** What to look up of the log's transaction. It costs one call for each. */
  readonly needs?: 'sender' | 'input';
  /** It may call `days.start`. It then runs before the other logs of its block, which belong to the new day. */
  readonly startsDay?: boolean;
  /** It changes nothing that later handlers read, so its logs from before a late start need not be fetched. */
  readonly isActivity?: boolean;
  /** It is no sign of the network's work: it is passed over until a day is open, and `of` does not count it. */
  readonly isIncidental?: boolean;
  /** By an indexed argument's name: only logs in which that is the address of this contract are handled. */
  readonly where?: Readonly<Record<string, Contract>>;
}

/** A decoded log. With `needs: 'sender'` it has `sender`, and with `needs: 'input'` it has `input` too. */
export type Event<Args, Options = unknown> = {
  readonly args: Args;
  readonly log: Log;
  readonly timestamp: number;
} & (Options extends { needs: 'sender' | 'input' } ? { readonly sender: string } : unknown) &
  (Options extends { needs: 'input' } ? { readonly input: string } : unknown);

export interface EventHandler extends HandlerOptions {
  readonly type: 'event';
  readonly contract: Contract;
  readonly name: string;
  readonly handle: (event: never, store: never) => Done;
  /** Its stack says where the handler was written. */
  readonly origin?: Error;
}

export interface Timer<S extends Schema = Schema> {
  /** The chain time at which it is next due, if any. It must follow from the store alone. */
  readonly next: (store: Store<S>) => number | undefined;
  /** Runs in the first block at or past that time, before the block's logs. It must move `next` on. */
  readonly handle: (due: number, store: Store<S>) => Done;
}

export interface BlockHandler<S extends Schema = Schema> {
  /** Only blocks with a handled log of this contract; if unset, every block in which a handler runs. */
  readonly of?: Contract;
  readonly before?: (store: Store<S>) => Done;
  readonly after?: (store: Store<S>) => Done;
}

export interface Poller {
  readonly type: 'poller';
  readonly handle: (store: Store) => Done;
}

export type Handler =
  EventHandler | (Timer & { readonly type: 'timer' }) | (BlockHandler & { readonly type: 'block' }) | Poller;

/** Gives a log's arguments if it is this event, and otherwise nothing. */
export type Decode = <C extends Contract, Name extends keyof C['events'] & string>(
  log: Log,
  contract: C,
  name: Name,
) => Arguments<C['events'][Name]> | undefined;

/** What a late start is worked out from. */
export interface Head {
  /** The views at the head of the chain. Read them first, since an endpoint with no archive soon drops that state. */
  readonly views: Views;
  /**
   * The handled logs from that head back, newest first. Undo those after `store.block` to get the state there. It
   * goes on to earlier ones for as long as it is read.
   */
  readonly logs: () => AsyncIterable<Log>;
}

export interface Prefetch<S extends Schema> {
  /** A run of logs as soon as it is fetched, which may be long before its turn. */
  readonly logs: readonly Log[];
  readonly store: Store<S>;
}

/** A schema, with the functions that bind handlers to it. */
export interface TypedSchema<S extends Schema> {
  readonly schema: S;
  /** Binds a function to an event. */
  readonly handler: <
    C extends Contract,
    Name extends keyof C['events'] & string,
    const Options extends HandlerOptions = HandlerOptions,
  >(
    contract: C,
    name: Name,
    handle: (event: Event<Arguments<C['events'][Name]>, Options>, store: Store<S>) => Done,
    options?: Options,
  ) => Handler;
  /** Binds a function to the passing of chain time. */
  readonly timer: (timer: Timer<S>) => Handler;
  /** Binds functions to the start and the end of a block. */
  readonly aroundBlock: (handler: BlockHandler<S>) => Handler;
  /**
   * Binds a function to news that no log or chain time announces, such as another chain's. It runs in the last block
   * of each range that is indexed, so it must change nothing when there is no news.
   */
  readonly poller: (handle: (store: Store<S>) => Done) => Handler;
  /** Declares a comparison of the index with the contracts' views. */
  readonly check: (name: string, run: Check<S>['run'], options?: CheckOptions) => Check;
}

export function defineSchema<const S extends Schema>(schema: S): TypedSchema<S> {
  return {
    schema,
    handler: (contract, name, handle, options) => ({
      type: 'event',
      contract,
      name,
      handle,
      origin: new Error(),
      ...options,
    }),
    timer: (timer) => ({ type: 'timer', ...(timer as unknown as Timer) }),
    poller: (handle) => ({ type: 'poller', handle: handle as unknown as Poller['handle'] }),
    aroundBlock: (handler) => ({ type: 'block', ...(handler as unknown as BlockHandler) }),
    check: (name, run, options) => ({ name, run: run as unknown as Check['run'], ...options }),
  };
}
