import { messageOf } from '../support/errors.js';
import { sleep } from '../support/cancel.js';
import type { EndpointPool } from './endpoint-pool.js';
import type { Endpoint } from './endpoint.js';
import { Behind, type Fault, type FaultKind, refusalError } from './faults.js';
import type { Answer } from './replies.js';
import type { Request } from './request.js';
import type { RetryBudget } from './retries.js';

/** Refusals that every node would repeat. */
const FINAL = new Set<FaultKind>(['reverted', 'rejected']);
/** Refusals that this node would repeat, but another might not. */
const FINAL_FOR_NODE = new Set<FaultKind>(['pruned', 'unsupported']);
/** Faults that say nothing of whether the node has the answer. */
const PASSING = new Set<FaultKind>(['rate', 'down', 'timeout', 'invalid', 'batch', 'size']);
/** Faults that do not point at a batch's size until they keep coming. */
const SUSPECT_BATCH = new Set<FaultKind>(['down', 'invalid', 'rate']);
const SUSPECT_AFTER = 3;
/** How often a job that waits out a pause looks for another URL. */
const PAUSE_POLL_MS = 500;

interface Entry {
  readonly request: Request<unknown>;
  value: unknown;
  answered: boolean;
  faults: Partial<Record<FaultKind, number>> | undefined;
  /** The URLs that have said that they cannot answer it. */
  refusedBy: Set<Endpoint> | undefined;
}

/**
 * `apart`: each answer stands alone. `together`: an answer is kept only if the others come in the same round.
 * `witnessed`: the first request leads every batch, and a batch's answers are kept only if that one is answered.
 * If it is answered with null, the job ends.
 */
export type Grouping = 'apart' | 'together' | 'witnessed';

export interface JobContext {
  readonly pool: EndpointPool;
  readonly budget: RetryBudget;
  readonly signal: AbortSignal;
  readonly timeoutMs: number;
  /** Its place in the queue for an endpoint. */
  readonly priority: number;
  /** The URL to try first. */
  readonly preferred?: Endpoint | undefined;
}

/** Sees a list of requests through to their answers, in rounds: each round asks for what the last left open. */
export class Job {
  readonly #entries: readonly Entry[];
  /** The URLs that have failed this job since it last tried them all. */
  readonly #avoid = new Set<Endpoint>();
  #cause = '';
  /** What the current round showed. */
  #round = { waitedMs: 0, shrank: false };

  constructor(
    requests: readonly Request<unknown>[],
    private readonly grouping: Grouping,
    private readonly context: JobContext,
  ) {
    const { pool, preferred } = context;
    for (const endpoint of pool.endpoints) if (preferred && endpoint !== preferred) this.#avoid.add(endpoint);
    this.#entries = requests.map((request) => ({
      request,
      value: undefined,
      answered: false,
      faults: undefined,
      refusedBy: undefined,
    }));
  }

  async run(): Promise<unknown[]> {
    const { pool, budget } = this.context;
    let open = this.#entries;
    while (open.length > 0) {
      this.#round = { waitedMs: 0, shrank: false };
      await this.#sendAll(open);
      const left = open.filter(({ answered }) => !answered);
      if (left.length === 0) break;
      if (this.grouping === 'witnessed' && this.#entries[0]?.value === null) break;
      if (this.grouping !== 'together') {
        if (left.length < open.length) budget.reset();
        open = left;
      }
      for (const entry of open) entry.answered = false;
      if (this.#round.shrank) continue;
      if (pool.inService().every((endpoint) => this.#avoid.has(endpoint))) this.#avoid.clear();
      const pauseMs = pool.choose(this.#avoid)?.throttle.pausedForMs ?? 0;
      await budget.failed(this.#cause, { waitedMs: this.#round.waitedMs, pauseMs });
    }
    return this.#entries.map(({ value }) => value);
  }

  /** A batch is cut only when its turn comes, so that it follows what earlier ones have just taught. */
  async #sendAll(entries: readonly Entry[]): Promise<void> {
    const flights: Promise<void>[] = [];
    for (let next = 0; next < entries.length;) {
      const endpoint = await this.#enter();
      if (!endpoint) break;
      const size = endpoint.limits.batchCalls.value;
      const witness = this.grouping === 'witnessed' && size > 1 ? this.#entries[0] : undefined;
      const lead = witness && entries[next] !== witness ? [witness] : [];
      const batch = [...lead, ...entries.slice(next, next + size - lead.length)];
      next += batch.length - lead.length;
      const flight = this.#send(endpoint, batch);
      // Awaited below. Until then, its failure must not count as unhandled.
      flight.catch(() => undefined);
      flights.push(flight);
    }
    await Promise.all(flights);
  }

  /** Takes a place in flight on the best URL, or gives nothing if none is in service. */
  async #enter(): Promise<Endpoint | undefined> {
    const { pool, signal, priority } = this.context;
    for (;;) {
      signal.throwIfAborted();
      if (pool.inService().length === 0) await pool.revive(0, signal);
      const endpoint = pool.choose(this.#avoid);
      if (!endpoint) {
        this.#cause = `No answer from ${pool.describe()}`;
        return undefined;
      }
      if (endpoint.throttle.pausedForMs > 0) {
        await sleep(Math.min(endpoint.throttle.pausedForMs, PAUSE_POLL_MS), signal);
        continue;
      }
      await endpoint.throttle.enter(priority);
      if (endpoint.throttle.pausedForMs === 0 && pool.inService().includes(endpoint)) return endpoint;
      endpoint.throttle.leave();
    }
  }

  async #send(endpoint: Endpoint, batch: readonly Entry[]): Promise<void> {
    const { pool, signal, timeoutMs, priority } = this.context;
    try {
      const calls = batch.map(({ request }) => request);
      const exchange = await endpoint.exchange(calls, timeoutMs, signal, priority);
      pool.report(endpoint, exchange);
      const kind = exchange.answers.at(-1)?.fault?.kind;
      let isUnwitnessed = false;
      exchange.answers.splice(0).forEach((answer, index) => {
        const entry = batch[index];
        const fault = entry && (isUnwitnessed ? answer.fault : accept(entry, answer));
        if (!fault) return;
        isUnwitnessed ||= this.grouping === 'witnessed' && entry === this.#entries[0];
        this.#handle(entry, fault, endpoint);
      });
      if (kind === 'batch' && endpoint.limits.batchCalls.value < batch.length) this.#round.shrank = true;
      if (exchange.fault) this.#round.waitedMs = Math.max(this.#round.waitedMs, exchange.elapsedMs);
      if (kind && SUSPECT_BATCH.has(kind) && (batch.at(-1)?.faults?.[kind] ?? 0) >= SUSPECT_AFTER) {
        endpoint.limits.batchCalls.refused(batch.length);
      }
    } finally {
      endpoint.throttle.leave();
    }
  }

  #handle(entry: Entry, fault: Fault, endpoint: Endpoint): void {
    const { request } = entry;
    const { kind } = fault;
    endpoint.count(fault);
    entry.faults ??= {};
    const times = (entry.faults[kind] = (entry.faults[kind] ?? 0) + 1);
    this.#cause = `The endpoint ${endpoint.origin} fails ${request.method} (${fault.message})`;
    if (kind !== 'batch') this.#avoid.add(endpoint);
    if (!PASSING.has(kind)) (entry.refusedBy ??= new Set()).add(endpoint);
    if (FINAL_FOR_NODE.has(kind) && !this.#haveAllRefused(entry, kind)) return;

    const value = request.recover?.(fault, times);
    if (value !== undefined) Object.assign(entry, { value, answered: true });
    else if (FINAL.has(kind) || FINAL_FOR_NODE.has(kind))
      throw refusalError(endpoint.origin, request.method, fault);
  }

  /** An archive node that stumbles must be asked again, or a pruned one would have the last word. */
  #haveAllRefused({ refusedBy }: Entry, kind: FaultKind): boolean {
    const { pool } = this.context;
    const asked = kind === 'pruned' ? pool.worthWaitingFor() : pool.inService();
    return asked.every((endpoint) => refusedBy?.has(endpoint));
  }
}

/** Takes an answer in, or says what is wrong with it. */
function accept(entry: Entry, answer: Answer): Fault | undefined {
  if (answer.fault) return answer.fault;
  try {
    entry.value = entry.request.parse(answer.result);
    entry.answered = true;
    return undefined;
  } catch (error) {
    return { kind: error instanceof Behind ? 'behind' : 'invalid', message: messageOf(error) };
  }
}
