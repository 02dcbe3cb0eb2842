import { childOf, scoped, sleep } from '../support/cancel.js';
import { UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { EndpointPool } from './endpoint-pool.js';
import { Endpoint, type EndpointOptions, type RpcStats } from './endpoint.js';
import type { Fault, FaultKind } from './faults.js';
import { type Grouping, Job, type JobContext } from './job.js';
import type { LearntLimits } from './limits.js';
import type { Request, Results } from './request.js';
import { backOffMs, Retries, type RetryBudget } from './retries.js';
import { URGENT } from './throttle.js';

export type { LearntLimits } from './limits.js';

/** Above the 30 to 35 s after which providers give up themselves, so that their reason arrives first. */
const TIMEOUT_MS = 40_000;
const PATIENCE_MS = 60_000;
const CONNECT_MS = 5_000;
/** How long a slow URL may hold up the start. It is still checked before it is used. */
const CONNECT_GRACE_MS = 1_000;
/** Small jobs go before larger ones: a range's last check must not wait behind every later range's senders. */
const BULK_CALLS = 100;
const BACK_OF_THE_QUEUE = 2 ** 50;
/** Refusals that are given before a call is acted on. Any other may come from a proxy that had passed it on. */
const NOT_ACTED_ON = new Set<FaultKind>(['rejected', 'reverted', 'rate', 'denied', 'unsupported']);

export interface RpcOptions extends EndpointOptions {
  /** In order of preference. */
  readonly urls: readonly string[];
  readonly chainId?: number | undefined;
  /** The deadline of each HTTP request. */
  readonly timeoutMs?: number | undefined;
  /** Retry passing faults for ever, rather than for `patienceMs`. */
  readonly persistent?: boolean | undefined;
  /** How long work may make no progress before it is given up. */
  readonly patienceMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly logger: Logger;
}

/** How a single attempt ended. After `lost`, the node may or may not have acted on the call. */
export type Attempt =
  | { readonly kind: 'result'; readonly result: unknown }
  | { readonly kind: 'refused' | 'lost'; readonly fault: Fault };

/** How much the URL in use takes in one log query. */
export interface RangeLimits {
  /** The most blocks to try, which now and then is more than it is known to take. */
  readonly blocks: number;
  readonly provenBlocks: number;
  readonly logs: number;
}

export interface Asker {
  all<T>(requests: readonly Request<T>[], signal?: AbortSignal): Promise<T[]>;
}

/** JSON-RPC over one or more URLs of one chain, with validation, retries, batching and failover. */
export class RpcClient {
  readonly #stats: RpcStats = { calls: {}, errors: {} };
  readonly #lifetime: AbortController;
  readonly #pool: EndpointPool;
  readonly #retries: Retries;
  readonly #timeoutMs: number;
  #chainId = 0;
  #jobCount = 0;

  private constructor(options: RpcOptions) {
    const { urls, chainId, logger, persistent, patienceMs = PATIENCE_MS, timeoutMs = TIMEOUT_MS } = options;
    if (urls.length === 0) throw new UserError('No endpoint is set: give --rpc-url.');
    const endpoints = urls.map((url) => new Endpoint(url, options, this.#stats));
    this.#lifetime = childOf(options.signal);
    this.#pool = new EndpointPool(endpoints, { chainId, logger, timeoutMs, lifetime: this.#lifetime });
    this.#retries = new Retries(persistent ? Infinity : patienceMs, logger);
    this.#timeoutMs = timeoutMs;
  }

  /** Resolves once a URL has told its chain id. */
  static async connect(options: RpcOptions): Promise<RpcClient> {
    const client = new RpcClient(options);
    try {
      const patienceMs = Math.min(CONNECT_MS, options.patienceMs ?? Infinity);
      client.#chainId = await scoped([client.#lifetime.signal], (signal) =>
        client.#reach(patienceMs, signal),
      );
      return client;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  get chainId(): number {
    return this.#chainId;
  }

  /**
   * Makes a call until `parse` accepts its result. Throws an `RpcError` for a refusal that no retry can mend:
   * a revert, pruned state, an unsupported method, denied access.
   */
  async call<T>(method: string, params: readonly unknown[], parse: (result: unknown) => T): Promise<T> {
    const [result] = await this.all([{ method, params, parse }]);
    return result;
  }

  /** Like `call`, for many calls, in as few HTTP requests as the endpoint allows. */
  all<const R extends readonly Request<unknown>[]>(requests: R, signal?: AbortSignal): Promise<Results<R>> {
    return this.#run(requests, 'apart', signal);
  }

  /** Like `all`, but if one call fails, all are made again: where batches stay whole, one node answers them all. */
  together<const R extends readonly Request<unknown>[]>(
    requests: R,
    signal?: AbortSignal,
  ): Promise<Results<R>> {
    return this.#run(requests, 'together', signal);
  }

  /** Like `all`, but every batch begins with the witness, and counts only if the witness in it is answered. */
  witnessed<W, T>(
    witness: Request<W>,
    requests: readonly Request<T>[],
    signal?: AbortSignal,
  ): Promise<[W, ...T[]]> {
    return this.#run([witness, ...requests] as const, 'witnessed', signal);
  }

  /** A way to ask each URL in service. Where one fails, another answers for it. */
  eachUrl(): Asker[] {
    const serving = this.#pool.inService();
    if (serving.length === 0) return [this];
    return serving.map((preferred) => ({
      all: (requests, signal) => this.#run(requests, 'apart', signal, { preferred }),
    }));
  }

  /** Like `all`, ahead of everything that is waiting its turn. */
  urgently<const R extends readonly Request<unknown>[]>(
    requests: R,
    signal?: AbortSignal,
  ): Promise<Results<R>> {
    return this.#run(requests, 'apart', signal, { priority: URGENT });
  }

  /** Has the URL in use push its new heads, if it is a WebSocket. Call it again and again: sockets and URLs change. */
  subscribeToHeads(onHead: (head: unknown) => void): void {
    const [endpoint] = this.#pool.inService();
    const ifInUse = (head: unknown): void => {
      if (this.#pool.inService()[0] === endpoint) onHead(head);
    };
    endpoint?.subscribe(ifInUse, this.#timeoutMs, this.#lifetime.signal).catch(() => undefined);
  }

  /** Makes a call at most once, for those that must not be repeated. Once it is sent, only an abort throws. */
  callOnce(method: string, params: readonly unknown[], refusing = new Set<Endpoint>()): Promise<Attempt> {
    return this.retrying(undefined, async (budget, signal) => {
      let endpoint: Endpoint | undefined;
      while (!(endpoint = this.#pool.choose(refusing))) {
        await budget.failed(`No answer from ${this.#pool.describe()}`);
        await this.#pool.revive(0, signal);
      }
      const exchange = await endpoint.exchange([{ method, params }], this.#timeoutMs, signal);
      this.#pool.report(endpoint, exchange);
      const [answer] = exchange.answers;
      if (!answer?.fault) return { kind: 'result', result: answer?.result };
      endpoint.count(answer.fault);
      // A URL that does not serve the method has not acted on the call, so the next one may have it.
      const isNewRefusal = answer.fault.kind === 'unsupported' && !refusing.has(endpoint);
      if (isNewRefusal && refusing.add(endpoint).size < this.#pool.endpoints.length)
        return this.callOnce(method, params, refusing);
      return { kind: NOT_ACTED_ON.has(answer.fault.kind) ? 'refused' : 'lost', fault: answer.fault };
    });
  }

  /** Runs work that has its own reasons to try again under the client's policy for backing off and giving up. */
  retrying<T>(
    signal: AbortSignal | undefined,
    work: (budget: RetryBudget, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    return scoped([this.#lifetime.signal, signal], async (scope) => {
      const budget = this.#retries.budget(scope);
      try {
        return await work(budget, scope);
      } finally {
        budget.reset();
      }
    });
  }

  /** Has the heads of the URLs compared now and then, so that one whose node has stalled loses its preference. */
  surveyHeads(everyMs?: number): void {
    this.#pool.surveyHeads(everyMs);
  }

  rangeLimits(): RangeLimits {
    const serving = this.#pool.inService().slice(0, 1);
    const limits = (serving.length > 0 ? serving : this.#pool.endpoints).map((endpoint) => endpoint.limits);
    return {
      blocks: Math.min(...limits.map(({ rangeBlocks }) => rangeBlocks.value)),
      provenBlocks: Math.min(...limits.map(({ rangeBlocks }) => rangeBlocks.proven)),
      logs: Math.min(...limits.map(({ rangeLogs }) => rangeLogs.value)),
    };
  }

  limits(): LearntLimits {
    return Object.fromEntries(this.#pool.endpoints.map(({ origin, limits }) => [origin, limits.learnt()]));
  }

  stats(): RpcStats {
    return structuredClone(this.#stats);
  }

  /** Why calls are failing right now, if they have been for more than a moment. */
  failure(): string | undefined {
    return this.#retries.failure();
  }

  close(): void {
    this.#lifetime.abort(new DOMException('The RPC client is closed', 'AbortError'));
    for (const endpoint of this.#pool.endpoints) endpoint.close();
  }

  #run<R extends readonly Request<unknown>[]>(
    requests: R,
    grouping: Grouping,
    signal?: AbortSignal,
    special?: Partial<Pick<JobContext, 'priority' | 'preferred'>>,
  ): Promise<Results<R>> {
    const priority = this.#jobCount++ + (requests.length > BULK_CALLS ? BACK_OF_THE_QUEUE : 0);
    const context = { pool: this.#pool, timeoutMs: this.#timeoutMs, priority, ...special };
    return this.retrying(signal, async (budget, scope) => {
      return (await new Job(requests, grouping, { ...context, budget, signal: scope }).run()) as Results<R>;
    });
  }

  async #reach(patienceMs: number, signal: AbortSignal): Promise<number> {
    const deadline = performance.now() + patienceMs;
    for (let failures = 1; ; failures++) {
      await this.#pool.revive(CONNECT_GRACE_MS, signal);
      if (this.#pool.chainId !== undefined) return this.#pool.chainId;
      if (performance.now() >= deadline) {
        throw new UserError(
          `Cannot reach ${this.#pool.describe()}: check --rpc-url, and that the node is up.`,
        );
      }
      await sleep(Math.min(backOffMs(failures), deadline - performance.now()), signal);
    }
  }
}
