import type { Blockchain } from '../../src/simulator/blockchain.js';
import { answerCall, type Call, errorReply } from '../../src/simulator/rpc/json-rpc.js';
import {
  type Backend,
  blockNumberOf,
  objectOf,
  RpcError,
  stateBlockOf,
} from '../../src/simulator/rpc/parameters.js';
import { Random } from '../../src/simulator/random.js';
import type { Faults, Mishap } from './faults.js';
import { PRUNED_STATE, type Refusal, WORDINGS } from './refusals.js';

interface Reply {
  status: number;
  body: string;
}

type Log = { blockNumber: string };
type Limit =
  'maxRange' | 'maxResults' | 'maxBatch' | 'stateDepth' | 'lag' | 'holes' | 'noLogsBefore' | 'silentCap';

const hex = (value: number) => `0x${value.toString(16)}`;
const refused = (id: unknown, { status, code, message }: Refusal) => ({
  status,
  body: errorReply(id, code, message),
});
const answered = (id: unknown, result: unknown) => ({
  status: 200,
  body: JSON.stringify({ jsonrpc: '2.0', id, result }),
});

/** The faults of what an endpoint says. Those of the connection are the endpoint's own. */
export class FaultyNode {
  /** How often each fault struck, so that a test can show that it met them. */
  readonly struck: Partial<Record<Mishap | Limit, number>> = {};
  private readonly random: Random;

  constructor(
    private readonly chain: Blockchain,
    public faults: Faults,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  get wording() {
    return WORDINGS[this.faults.wording ?? 'geth'];
  }

  strikes(mishap: Mishap) {
    const probability = this.faults[mishap] ?? 0;
    return this.count(mishap, probability > 0 && this.random.chance(probability));
  }

  answer(request: Call | Call[]): Reply {
    const lagging = this.faults.lag?.per === 'call' ? undefined : this.lags();
    if (!Array.isArray(request)) return this.answerOne(request, lagging);

    const { maxBatch = Infinity } = this.faults;
    if (this.count('maxBatch', request.length > maxBatch)) {
      const refusal = this.wording.batch(maxBatch);
      if (this.wording.batchShape === 'bare') return refused(null, refusal);
      const calls = this.wording.batchShape === 'first' ? request.slice(0, 1) : request;
      return { status: refusal.status, body: `[${calls.map(({ id }) => refused(id, refusal).body).join()}]` };
    }

    let replies = request.map((call) => this.answerOne(call, lagging).body);
    if (this.strikes('shortBatch')) replies.splice(this.random.between(0, replies.length - 1), 1);
    if (this.strikes('doubleBatch')) replies = this.doubled(replies);
    if (this.strikes('shuffleBatch')) replies = this.shuffled(replies);
    return { status: 200, body: `[${replies.join()}]` };
  }

  private answerOne(call: Call, lagging = this.lags()): Reply {
    const intercepted = this.faults.intercept?.(call);
    if (intercepted) {
      return 'result' in intercepted ? answered(call.id, intercepted.result) : refused(call.id, intercepted);
    }
    const { chain } = this;
    const { lag, finalityDepth = chain.options.finalityDepth } = this.faults;
    const backend = {
      chain,
      finalityDepth,
      head: Math.max(0, chain.head - (lagging ? (lag?.blocks ?? 0) : 0)),
    };
    try {
      return this.spoil(backend, call) ?? { status: 200, body: answerCall(backend, call) };
    } catch (error) {
      if (error instanceof RpcError)
        return { status: 200, body: errorReply(call.id, error.code, error.message) };
      throw error;
    }
  }

  private spoil(backend: Backend, call: Call): Reply | undefined {
    const { chainId, stateDepth = Infinity } = this.faults;
    switch (call.method) {
      case 'eth_chainId':
        return chainId === undefined ? undefined : answered(call.id, hex(chainId));
      case 'eth_getLogs':
        return this.logs(backend, call);
      case 'eth_getBlockByNumber':
      case 'eth_getBlockByHash': {
        if (!this.faults.zeroBlooms) return undefined;
        const body = answerCall(backend, call).replace(/(?<="logsBloom":"0x)\w+/, '0'.repeat(512));
        return { status: 200, body };
      }
      case 'eth_getTransactionByHash':
      case 'eth_getTransactionReceipt':
        return this.strikes('nullTransaction') ? answered(call.id, null) : undefined;
      case 'eth_call':
      case 'eth_getCode': {
        const age = backend.head - stateBlockOf(backend, call.params[1]);
        return this.count('stateDepth', age > stateDepth) ? refused(call.id, PRUNED_STATE) : undefined;
      }
      default:
        return undefined;
    }
  }

  private logs(backend: Backend, call: Call): Reply {
    const { maxRange = Infinity, maxResults = Infinity, lag } = this.faults;
    const filter = { ...objectOf(call.params[0]) };
    if (filter.blockHash === undefined) {
      const from = blockNumberOf(backend, filter.fromBlock);
      const to = blockNumberOf(backend, filter.toBlock);
      if (this.count('maxRange', to - from >= maxRange))
        return refused(call.id, this.wording.range(maxRange));
      if (lag && this.count('lag', to > backend.head) && lag.pastHead !== 'error') {
        if (lag.pastHead === 'empty' || from > backend.head) return answered(call.id, []);
        filter.toBlock = hex(backend.head);
      }
    }

    const body = answerCall(backend, { ...call, params: [filter] });
    let logs: unknown[] | undefined = JSON.parse(body).result;
    if (logs === undefined || logs.length === 0) return { status: 200, body };
    if (this.count('maxResults', logs.length > maxResults))
      return refused(call.id, this.wording.results(maxResults));
    logs = this.withoutLost(logs as Log[], filter.blockHash === undefined);
    if (logs.length === 0) return answered(call.id, logs);
    if (this.strikes('doubleLogs')) logs = this.doubled(logs);
    if (this.strikes('shuffleLogs')) logs = this.shuffled(logs);
    return answered(call.id, logs);
  }

  /** What is left of a reply by an endpoint that loses logs and does not say so. */
  private withoutLost(logs: Log[], isRange: boolean) {
    const { holes = [], noLogsBefore = 0, silentCap } = this.faults;
    const kept = logs.filter(({ blockNumber }) => {
      const block = Number(blockNumber);
      const isInHole = isRange && holes.some(({ from, to }) => from <= block && block <= to);
      return !this.count('noLogsBefore', block < noLogsBefore) && !this.count('holes', isInHole);
    });
    if (!isRange || !silentCap || !this.count('silentCap', kept.length > silentCap.logs)) return kept;
    return silentCap.keep === 'oldest' ? kept.slice(0, silentCap.logs) : kept.slice(-silentCap.logs);
  }

  private lags() {
    const { lag } = this.faults;
    return lag !== undefined && this.random.chance(lag.chance ?? 1);
  }

  private count(fault: Mishap | Limit, struck: boolean) {
    if (struck) this.struck[fault] = (this.struck[fault] ?? 0) + 1;
    return struck;
  }

  /** Repeats one item for certain, and others by chance. */
  private doubled<Item>(items: Item[]) {
    const chosen = this.random.between(0, items.length - 1);
    return items.flatMap((item, index) =>
      index === chosen || this.random.chance(0.1) ? [item, item] : [item],
    );
  }

  private shuffled<Item>(items: Item[]) {
    return items
      .map((item) => ({ item, rank: this.random.word() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
  }
}
