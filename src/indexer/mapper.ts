import { DecodeError } from '../chain/abi-words.js';
import { firstBlockAt, type TimedBlock } from '../chain/block-at-time.js';
import { BlockGone } from '../chain/state-requests.js';
import type { ChainLog, Header, LogRange } from '../chain/types.js';
import { ViewReader } from '../chain/views.js';
import { IndexingError } from '../model/indexing-error.js';
import { BadLog, seconds } from '../sdk/bounds.js';
import type { BlockHandler, Poller, Head } from '../sdk/handlers.js';
import type { Changes } from '../store/commit.js';
import type { MappingState } from '../store/mapping-state.js';
import { handlerError, HandlerFailed, isMistake } from './handler-error.js';
import type { Route, Routes } from './routes.js';
import type { Source } from './source.js';
import { MemoryStore } from './state/memory-store.js';
import { Timers } from './timers.js';

interface RoutedBlock {
  readonly number: number;
  readonly hash: string;
  /** Unknown where its events state their own. */
  readonly timestamp: number | undefined;
  /** In the order that they are handled. */
  readonly logs: { readonly log: ChainLog; readonly route: Route }[];
}

function blocksOf(logs: readonly ChainLog[], routes: Routes): RoutedBlock[] {
  const blocks: RoutedBlock[] = [];
  let block: RoutedBlock | undefined;
  for (const log of logs) {
    const route = routes.of(log);
    if (!route) continue;
    if (block?.number !== log.blockNumber) {
      block = { number: log.blockNumber, hash: log.blockHash, timestamp: log.timestamp, logs: [] };
      blocks.push(block);
    }
    // A log that stands before a day's start in the same block belongs to the new day.
    const place = route.handler.startsDay
      ? block.logs.findLastIndex((other) => other.route.handler.startsDay) + 1
      : block.logs.length;
    block.logs.splice(place, 0, { log, route });
  }
  return blocks;
}

export function pollersOf({ handlers }: Source['network']): Poller[] {
  return handlers.filter((handler) => handler.type === 'poller');
}

/** Runs a network's handlers over ranges of blocks, in chain order. */
export class Mapper {
  readonly store: MemoryStore;
  readonly #views: ViewReader;
  readonly #timers: Timers;
  readonly #blockHandlers: readonly BlockHandler[];
  readonly #pollers: readonly Poller[];
  /** The last block of the range that is being mapped, if the network has pollers to run there. */
  #pollAt: number | undefined;
  /** The last block that is behind it, with its time if that is known. */
  #passed: { number: number; timestamp?: number | undefined } = { number: 0 };

  constructor(
    private readonly source: Source,
    state: MappingState,
  ) {
    this.#views = new ViewReader(source.chain, source.deployment.contracts);
    this.store = new MemoryStore(source, state, this.#views, () => this.#head());
    this.#timers = new Timers(source.network, this.store);
    this.#blockHandlers = source.network.handlers.filter((handler) => handler.type === 'block');
    this.#pollers = pollersOf(source.network);
  }

  /** Whether a handler asked for state that the endpoint no longer has. */
  get hasMissedState(): boolean {
    return this.#views.hasMissedState;
  }

  /** Is told of logs as soon as they are fetched, which may be long before their turn. It changes no result. */
  readonly anticipate = (logs: readonly ChainLog[]): void => {
    this.source.network.prefetch?.({ logs, store: this.store.typed });
  };

  /** If it rejects, the mapper is spoilt. */
  async map(range: LogRange): Promise<void> {
    const { deployment, routes } = this.source;
    if (this.#passed.number !== range.from - 1) this.#passed = { number: range.from - 1 };
    this.#views.forgetUpTo(this.#passed.number);
    this.store.batch = range.logs;
    this.store.chains.startRange(range.to);
    this.#pollAt = this.#pollers.length > 0 ? range.to.number : undefined;
    if (deployment.startsFromViews && range.to.number === deployment.firstBlock) await this.#start(range.to);

    for (const block of blocksOf(range.logs, routes)) {
      // Most blocks need not wait, and a promise for each shows in the profile.
      const reached = this.#isTimerDue(block)
        ? await this.#passTime(block as TimedBlock, range.to)
        : undefined;
      if (reached && reached.hash !== block.hash) throw new BlockGone();
      await this.#mapBlock(block, reached);
    }
    const reached = this.#isTimerDue(range.to) ? await this.#passTime(range.to, range.to) : undefined;
    if (reached || (this.#pollAt ?? 0) > this.#passed.number)
      await this.#mapBlock({ ...range.to, logs: [] }, reached);
    this.#passed = range.to;
  }

  /** Whether the pollers would now change something in the last block that was mapped. If so, the mapper is spoilt. */
  hasNews(last: Header): Promise<boolean> {
    Object.assign(this.store.block, { number: last.number, hash: last.hash, timestamp: last.timestamp });
    this.store.chains.startRange(last);
    return this.#poll();
  }

  take(): Changes {
    return this.store.journal.take();
  }

  async #head(): Promise<Head> {
    const { source, store } = this;
    const head = await source.chain.head();
    const block = store.block.number;
    if (head.number < block) throw new BlockGone();
    const views = store.views.at({ number: head.number, hash: head.hash });
    return { views, logs: () => source.logsBackFrom(head, block) };
  }

  async #start(block: Header): Promise<void> {
    const { source, store } = this;
    Object.assign(store.block, { number: block.number, hash: block.hash, timestamp: block.timestamp });
    const head = await this.#head();
    await this.#guarded('The start', () => source.network.start?.handle(head, store.typed));
    store.endBlock(0);
    this.#passed = block;
  }

  #isTimerDue({ number, timestamp }: Pick<RoutedBlock, 'number' | 'timestamp'>): boolean {
    return timestamp !== undefined && number > this.#passed.number && this.#timers.next() <= timestamp;
  }

  /** Runs the timers that fall due before a block. Gives that block's header if some fall due in it. */
  async #passTime(block: TimedBlock, rangeEnd: Header): Promise<Header | undefined> {
    const { chain } = this.source;
    while (this.#isTimerDue(block)) {
      const { number, timestamp = (await chain.requireHeader(number)).timestamp } = this.#passed;
      const header = await firstBlockAt(chain, this.#timers.next(), { number, timestamp }, block);
      // The headers were read by number, so the chain must still be the one that the range came from.
      if ((await chain.requireHeader(rangeEnd.number)).hash !== rangeEnd.hash) throw new BlockGone();
      if (header.number === block.number) return header;
      await this.#mapBlock({ ...header, logs: [] }, header);
    }
    return undefined;
  }

  /** `timed` is the block's header, if timers fall due in it. */
  async #mapBlock(block: RoutedBlock, timed: Header | undefined): Promise<void> {
    const { store } = this;
    const { journal } = store;
    journal.block.number = block.number;
    journal.block.hash = block.hash;
    journal.block.timestamp = block.timestamp ?? journal.block.timestamp;
    journal.parentHash = timed?.parentHash ?? '';
    if (timed) await this.#guarded('A timer', () => this.#timers.run(timed.timestamp));

    const around = this.#blockHandlers.filter(
      ({ of }) =>
        !of ||
        block.logs.some(
          ({ route: { handler } }) => handler.contract.name === of.name && !handler.isIncidental,
        ),
    );
    for (const { before } of around)
      if (before) await this.#guarded('A block handler', () => before(store.typed));
    let logCount = 0;
    for (const { log, route } of block.logs) {
      if (route.handler.isActivity && !journal.day && this.source.deployment.fromBlock > 1) continue;
      if (route.handler.isIncidental && !journal.day) continue;
      logCount++;
      journal.log = log;
      try {
        const pending = this.#handle(log, route);
        if (pending) await pending;
        store.awaited.requireAnswered();
      } catch (error) {
        this.#keepAsError(log, route, error);
      }
    }
    journal.log = undefined;
    for (const { after } of around)
      if (after) await this.#guarded('A block handler', () => after(store.typed));
    const hasNews = block.number === this.#pollAt && (await this.#poll());
    if (logCount > 0 || timed || hasNews) store.endBlock(logCount);
    this.#passed = block;
  }

  async #poll(): Promise<boolean> {
    const { journal, typed } = this.store;
    const before = journal.changeCount;
    for (const { handle } of this.#pollers) await this.#guarded('A poller', () => handle(typed));
    return journal.changeCount > before;
  }

  #handle(log: ChainLog, { handler, decoder, timeArgument }: Route): void | Promise<void> {
    const { journal, days } = this.store;
    const args = decoder.decode(log);
    const timestamp = timeArgument ? seconds(args[timeArgument] as bigint, timeArgument) : log.timestamp;
    journal.block.timestamp = timestamp ?? journal.block.timestamp;
    if (handler.startsDay) journal.parentHash = log.header?.parentHash ?? '';
    days.openFirst();
    const event = { args, log, timestamp: journal.block.timestamp, sender: log.sender, input: log.input };
    return handler.handle(event as never, this.store as never);
  }

  #keepAsError(log: ChainLog, { handler }: Route, error: unknown): void {
    if (!(error instanceof DecodeError || error instanceof BadLog)) {
      const where = `on log ${log.logIndex} of block ${log.blockNumber}, in transaction ${log.transactionHash}`;
      throw isMistake(error)
        ? new HandlerFailed(
            handlerError(
              error,
              `The handler of ${handler.contract.name}.${handler.name}`,
              where,
              handler.origin,
            ),
            log.blockNumber,
          )
        : error;
    }
    this.store.awaited.forget();
    const { address, sender = null, data } = log;
    const topics = `0x${log.topics.map((topic) => topic.slice(2)).join('')}`;
    this.store.journal.add(IndexingError, {
      event: handler.name,
      message: error.message,
      address,
      sender,
      topics,
      data,
    });
  }

  async #guarded(what: string, work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
      this.store.awaited.requireAnswered();
    } catch (error) {
      throw isMistake(error)
        ? new HandlerFailed(
            handlerError(error, what, `in block ${this.store.block.number}`),
            this.store.block.number,
          )
        : error;
    }
  }
}
