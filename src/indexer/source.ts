import type { Chain } from '../chain/chain.js';
import { OtherChains } from '../chain/other-chains.js';
import { BlockGone } from '../chain/state-requests.js';
import type { ChainLog, Header, LogQuery, LogRange, Span } from '../chain/types.js';
import type { Deployment } from '../model/deployment.js';
import { Model } from '../model/model.js';
import type { RpcClient } from '../rpc/rpc-client.js';
import { describeNetwork, type Network } from '../sdk/network.js';
import { Routes } from './routes.js';
import { beginningOf } from './start-block.js';

const NOTHING = {};
/** Reading backwards takes the blocks in about this many runs, each of which is held in memory whole. */
const BACKWARD_RUNS = 4;
const LEAST_BACKWARD_RUN = 10_000;

/** One deployment of a network on one chain: where the indexer reads from. */
export class Source {
  readonly model: Model;
  readonly routes: Routes;
  readonly #bareQueries = new Map<LogQuery, LogQuery>();

  constructor(
    readonly rpc: RpcClient,
    readonly chain: Chain,
    readonly network: Network,
    readonly deployment: Deployment,
    readonly otherChains = new OtherChains(),
  ) {
    this.model = Model.for(describeNetwork(network));
    this.routes = new Routes(network, deployment);
    for (const query of [this.routes.everything, this.routes.withoutActivity])
      this.#bareQueries.set(query, { ...query, needs: (log) => query.needs(log) && NOTHING });
  }

  /**
   * Consecutive ranges from `from` on, or from the deployment's first block if that is later. They end before `to`
   * if the chain has stopped reaching that far. With `bare`, no transaction or header is looked up.
   */
  async *ranges(span: Span & { bare?: boolean }): AsyncGenerator<LogRange> {
    const { firstBlock, startsFromViews } = this.deployment;
    let start = Math.max(span.from, firstBlock);
    // The views stand for that block's logs, and for all before them.
    if (startsFromViews && start === firstBlock && start <= span.to) {
      const header = await this.chain.requireHeader(start++);
      yield { from: firstBlock, parentHash: header.parentHash, to: header, logs: [] };
    }
    for (const { query, from, to } of this.routes.stretches(start, span.to)) {
      let reached = from - 1;
      for await (const range of this.chain.ranges(span.bare ? this.#bare(query) : query, {
        ...span,
        from,
        to,
      })) {
        reached = range.to.number;
        yield range;
      }
      if (reached < to) return;
    }
  }

  /** The logs that are not mere activity, from a head back to the beginning, and all of that head's branch. */
  async *logsBackFrom(head: Header, firstBlock: number): AsyncGenerator<ChainLog> {
    const query = this.#bare(this.routes.withoutActivity);
    const beginning = beginningOf(this.network, this.deployment);
    const run = Math.max(LEAST_BACKWARD_RUN, Math.ceil((head.number - firstBlock) / BACKWARD_RUNS));
    for (let [to, hash] = [head.number, head.hash]; to >= beginning;) {
      // A run ends at `firstBlock`, since most networks need nothing before that.
      const from = Math.max(to > firstBlock ? firstBlock : beginning, to - run + 1);
      const ranges: LogRange[] = [];
      for await (const range of this.chain.ranges(query, { from, to, head: head.number })) ranges.push(range);
      for (const range of ranges.reverse()) {
        if (range.to.hash !== hash) throw new BlockGone();
        yield* range.logs.toReversed();
        [to, hash] = [range.from - 1, range.parentHash];
      }
      if (to >= from) throw new BlockGone();
    }
  }

  #bare(query: LogQuery): LogQuery {
    return this.#bareQueries.get(query) ?? query;
  }
}
