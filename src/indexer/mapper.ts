import { OutOfBounds, seconds } from '../../mappings/bounds.js';
import { openFirstDay } from '../../mappings/first-day.js';
import { afterRegistryBlock, beforeRegistryBlock } from '../../mappings/registry-settings.js';
import type { Registry } from '../chain/contracts.js';
import { DecodeError } from '../chain/decoder.js';
import type { ChainLog } from '../chain/types.js';
import { IndexingError } from '../model/indexing-error.js';
import { positionOf } from '../rules/position.js';
import type { Changes } from '../store/commit.js';
import type { MappingState } from '../store/mapping-state.js';
import { MemoryStore } from './memory-store.js';
import { type Recall, RegistryReader } from './registry-reader.js';
import type { Route, Routes } from './routes.js';

interface RoutedLog {
  readonly log: ChainLog;
  readonly route: Route;
}

/** Runs the handlers over logs in chain order. */
export class Mapper {
  readonly #clock = { blockNumber: 0, blockHash: '' };
  readonly #reader: RegistryReader;
  readonly store: MemoryStore;
  /** The time of the last log. */
  #now: number;

  constructor(
    private readonly routes: Routes,
    registry: Registry,
    state: MappingState,
    recall?: Recall,
  ) {
    this.#reader = new RegistryReader(registry, this.#clock, recall);
    this.store = new MemoryStore(state, routes.deployment.fromBlock, this.#reader, this.#clock);
    this.#now = state.watchdog.now;
  }

  /** Takes whole blocks. If it rejects, the mapper is spoilt. */
  async map(logs: readonly ChainLog[]): Promise<void> {
    this.#reader.lookAhead(logs);
    let block: RoutedLog[] = [];
    for (const [i, log] of logs.entries()) {
      const route = this.routes.of(log);
      if (route) block.push({ log, route });
      if (logs[i + 1]?.blockNumber === log.blockNumber) continue;
      await this.#mapBlock(log, block);
      block = [];
    }
  }

  take(): Changes {
    return this.store.take();
  }

  async #mapBlock({ blockNumber, blockHash }: ChainLog, logs: readonly RoutedLog[]): Promise<void> {
    const { store } = this;
    this.#clock.blockNumber = blockNumber;
    this.#clock.blockHash = blockHash;
    const touchesRegistry = logs.some(({ route }) => route.isRegistry);
    if (touchesRegistry) await beforeRegistryBlock(store);

    let isIndexed = false;
    // A log that stands before a day's start in the same block belongs to the new day.
    const setsDay = logs.filter(({ route }) => route.handler.setsDay);
    for (const routed of setsDay.length > 0 ? new Set([...setsDay, ...logs]) : logs) {
      const isBeforeFirstDay = routed.route.isActivity && !store.day && store.fromBlock > 1;
      if (isBeforeFirstDay) continue;
      await this.#handle(routed);
      isIndexed = true;
    }

    if (touchesRegistry) await afterRegistryBlock(store, this.#now);
    if (isIndexed) store.endBlock(blockHash, this.#now);
  }

  async #handle({ log, route: { handler, decoder } }: RoutedLog): Promise<void> {
    const { data, header, sender = '' } = log;
    const origin = { id: positionOf(log.blockNumber, log.logIndex), transactionHash: log.transactionHash };
    try {
      const args = decoder.decode(log);
      const timestamp =
        typeof args.timestamp === 'bigint' ? seconds(args.timestamp, 'timestamp') : header?.timestamp;
      this.#now = timestamp ?? this.#now;
      openFirstDay(this.store, this.#now);
      const parentHash = header?.parentHash ?? '';
      await handler.handle(
        { args: args as never, log: origin, timestamp: this.#now, data, sender, parentHash },
        this.store,
      );
    } catch (error) {
      if (!(error instanceof DecodeError || error instanceof OutOfBounds)) throw error;
      const topics = `0x${log.topics.map((topic) => topic.slice(2)).join('')}`;
      this.store.add(IndexingError, {
        ...origin,
        event: handler.name,
        message: error.message,
        address: log.address,
        sender: log.sender ?? null,
        topics,
        data,
      });
    }
  }
}
