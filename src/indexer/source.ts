import type { Chain } from '../chain/chain.js';
import { Registry } from '../chain/contracts.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import type { LogQuery, LogRange, Span } from '../chain/types.js';
import type { Deployment } from '../model/deployment.js';
import { Routes } from './routes.js';

/** One deployment on one chain: where the indexer reads from. */
export class Source {
  readonly routes: Routes;
  readonly registry: Registry;
  readonly #bareQueries = new Map<LogQuery, LogQuery>();

  constructor(
    readonly rpc: RpcClient,
    readonly chain: Chain,
    readonly deployment: Deployment,
  ) {
    this.routes = new Routes(deployment);
    this.registry = new Registry(chain, deployment.validatorState);
    for (const query of [this.routes.everything, this.routes.withoutActivity]) {
      this.#bareQueries.set(query, {
        ...query,
        need: (log) => (query.need(log) === 'skip' ? 'skip' : 'log'),
      });
    }
  }

  /**
   * Consecutive ranges from `from` on. They end before `to` if the chain has stopped reaching that far.
   * With `bare`, no sender or header is looked up.
   */
  async *ranges(span: Span & { bare?: boolean }): AsyncGenerator<LogRange> {
    for (const { query, from, to } of this.routes.stretches(span.from, span.to)) {
      let reached = from - 1;
      const asked = (span.bare ? this.#bareQueries.get(query) : undefined) ?? query;
      for await (const range of this.chain.ranges(asked, { ...span, from, to })) {
        reached = range.to.number;
        yield range;
      }
      if (reached < to) return;
    }
  }
}
