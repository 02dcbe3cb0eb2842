import { int, OutOfBounds, seconds } from '../../mappings/powerloom/bounds.js';
import { openFirstDay } from '../../mappings/powerloom/first-day.js';
import type { Event } from '../../mappings/powerloom/handler.js';
import { afterRegistryBlock, beforeRegistryBlock } from '../../mappings/powerloom/registry-settings.js';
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

interface RoutedBlock {
  readonly number: number;
  readonly hash: string;
  /** In the order that they are handled. */
  readonly logs: { readonly log: ChainLog; readonly route: Route }[];
  touchesRegistry: boolean;
}

function blocksOf(logs: readonly ChainLog[], routes: Routes): RoutedBlock[] {
  const blocks: RoutedBlock[] = [];
  let block: RoutedBlock | undefined;
  for (const log of logs) {
    const route = routes.of(log);
    if (!route) continue;
    if (block?.number !== log.blockNumber) {
      block = { number: log.blockNumber, hash: log.blockHash, logs: [], touchesRegistry: false };
      blocks.push(block);
    }
    block.touchesRegistry ||= route.isRegistry;
    // A log that stands before a day's start in the same block belongs to the new day.
    if (route.handler.setsDay)
      block.logs.splice(block.logs.findLastIndex((other) => other.route.handler.setsDay) + 1, 0, {
        log,
        route,
      });
    else block.logs.push({ log, route });
  }
  return blocks;
}

function originOf({ blockNumber, logIndex, transactionHash }: ChainLog): Event<never>['log'] {
  return { id: positionOf(blockNumber, logIndex), transactionHash };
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

  /** Is told of logs as soon as they are fetched, in any order. It changes no result. */
  readonly anticipate = (logs: readonly ChainLog[]): void => {
    const newNodes = new Map<number, ChainLog>();
    for (const log of logs) {
      const nodeId =
        log.address === this.routes.deployment.validatorState ? this.#nodeNamedBy(log) : undefined;
      if (nodeId !== undefined && !this.store.nodes.get(nodeId) && !newNodes.has(nodeId))
        newNodes.set(nodeId, log);
    }
    this.#reader.anticipate(logs, newNodes);
  };

  /** Takes whole blocks. If it rejects, the mapper is spoilt. */
  async map(logs: readonly ChainLog[]): Promise<void> {
    this.#reader.lookAhead(logs);
    const { store } = this;
    for (const block of blocksOf(logs, this.routes)) {
      this.#clock.blockNumber = block.number;
      this.#clock.blockHash = block.hash;
      if (block.touchesRegistry) await beforeRegistryBlock(store);
      let isIndexed = false;
      for (const { log, route } of block.logs) {
        const isBeforeFirstDay = route.isActivity && !store.day && store.fromBlock > 1;
        if (isBeforeFirstDay) continue;
        isIndexed = true;
        try {
          // Most handlers need not wait, and a promise for each log shows in the profile.
          const pending = this.#handle(log, route);
          if (pending) await pending;
        } catch (error) {
          this.#keepAsError(log, route, error);
        }
      }
      if (block.touchesRegistry) await afterRegistryBlock(store, this.#now);
      if (isIndexed) store.endBlock(block.hash, this.#now);
    }
  }

  get hasMissedSettings(): boolean {
    return this.#reader.hasMissedSettings;
  }

  take(): Changes {
    return this.store.take();
  }

  #handle(log: ChainLog, { handler, decoder }: Route): void | Promise<void> {
    const { data, header, sender = '' } = log;
    const args = decoder.decode(log);
    this.#now =
      (typeof args.timestamp === 'bigint' ? seconds(args.timestamp, 'timestamp') : header?.timestamp) ??
      this.#now;
    openFirstDay(this.store, this.#now);
    const event = {
      args: args as never,
      log: originOf(log),
      timestamp: this.#now,
      data,
      sender,
      parentHash: header?.parentHash ?? '',
    };
    return handler.handle(event, this.store);
  }

  #nodeNamedBy(log: ChainLog): number | undefined {
    try {
      const nodeId = this.routes.of(log)?.decoder.decode(log).nodeId;
      return typeof nodeId === 'bigint' ? int(nodeId, 'nodeId') : undefined;
    } catch {
      // It is recorded when its turn comes.
      return undefined;
    }
  }

  #keepAsError(log: ChainLog, { handler }: Route, error: unknown): void {
    if (!(error instanceof DecodeError || error instanceof OutOfBounds)) throw error;
    const { address, sender = null, data } = log;
    const topics = `0x${log.topics.map((topic) => topic.slice(2)).join('')}`;
    this.store.add(IndexingError, {
      ...originOf(log),
      event: handler.name,
      message: error.message,
      address,
      sender,
      topics,
      data,
    });
  }
}
