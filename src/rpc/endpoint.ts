import { messageOf } from '../support/errors.js';
import { EndpointUrl, type Headers } from './endpoint-url.js';
import type { Fault, FaultKind } from './faults.js';
import { type LearntLimits, Limits } from './limits.js';
import { asNumber } from './values.js';
import { type Answer, readAnswers } from './replies.js';
import type { Call } from './request.js';
import { Throttle, URGENT } from './throttle.js';
import { HttpTransport } from './transport/http.js';
import { sendWithin, type Transport } from './transport/transport.js';
import { WebSocketTransport } from './transport/websocket.js';

/** Counts since the client connected. Each call in a batch counts. */
export interface RpcStats {
  readonly calls: Record<string, number>;
  readonly errors: Partial<Record<FaultKind, number>>;
}

export interface EndpointOptions {
  /** The most calls a second to each URL. Each call in a batch counts, as it does for providers. */
  readonly requestsPerSecond?: number | undefined;
  /** Sent to every URL. */
  readonly headers?: Headers | undefined;
  /** What an earlier run learnt. */
  readonly limits?: LearntLimits | undefined;
}

export interface Exchange {
  /**
   * One for each call, in their order. Empty it once it is read: a promise that has waited for the network is in the
   * old generation, and even when dead it keeps what it was resolved with alive until a full collection.
   */
  readonly answers: Answer[];
  /** The fault of the request as a whole, if it had one. Every answer then repeats it. */
  readonly fault: Fault | undefined;
  readonly status: number | undefined;
  readonly elapsedMs: number;
}

/** One URL: makes single attempts, and learns from each how much and how fast it may be asked. */
export class Endpoint {
  readonly limits: Limits;
  readonly throttle: Throttle;
  readonly #url: EndpointUrl;
  readonly #transport: Transport;
  #nextId = 1;
  /** Set once the present socket has been asked for new heads. */
  #onHead: ((head: unknown) => void) | undefined;

  constructor(
    url: string,
    options: EndpointOptions,
    private readonly stats: RpcStats,
  ) {
    this.#url = new EndpointUrl(url, options.headers);
    this.#transport = this.#url.isWebSocket
      ? new WebSocketTransport(this.#url, {
          onNotification: (head) => this.#onHead?.(head),
          onClose: () => (this.#onHead = undefined),
        })
      : new HttpTransport(this.#url);
    this.limits = new Limits(options.limits?.[this.origin], options.requestsPerSecond);
    this.throttle = new Throttle(options.requestsPerSecond);
  }

  get origin(): string {
    return this.#url.origin;
  }

  /** Sends the calls in one request, once. Rejects only on abort. */
  async exchange(
    calls: readonly Call[],
    timeoutMs: number,
    signal: AbortSignal,
    priority = URGENT,
  ): Promise<Exchange> {
    await this.throttle.pace(calls.length, priority, signal);
    const firstId = this.#nextId;
    this.#nextId = (firstId + calls.length) % 2 ** 30;
    const body = calls.map(({ method, params }, index) => {
      this.stats.calls[method] = (this.stats.calls[method] ?? 0) + 1;
      return { jsonrpc: '2.0', id: firstId + index, method, params };
    });

    const sentAt = performance.now();
    const message = { text: JSON.stringify(body.length > 1 ? body : body[0]), firstId, count: calls.length };
    const { status, retryAfter, read } = await sendWithin(
      this.#transport,
      message,
      { timeoutMs, signal },
      (reply) =>
        'kind' in reply
          ? { status: undefined, retryAfter: undefined, read: reply }
          : {
              status: reply.status,
              retryAfter: reply.retryAfter,
              read: readAnswers(reply, firstId, calls.length, this.#url),
            },
    );
    const { answers, fault } = this.#attribute(calls, read);

    this.limits.learn(calls, answers);
    const limited = answers.some((answer) => answer.fault?.kind === 'rate');
    if (limited || (fault && retryAfter)) this.throttle.slowDown(sentAt, retryAfter);
    else if (!fault) this.throttle.served();
    return { answers, fault, status, elapsedMs: performance.now() - sentAt };
  }

  /** Asks once for a number, such as the chain id or the head. */
  async askNumber(method: string, timeoutMs: number, signal: AbortSignal): Promise<number | Fault> {
    const outcome = numberIn(await this.exchange([{ method, params: [] }], timeoutMs, signal));
    if (typeof outcome !== 'number') this.count(outcome);
    return outcome;
  }

  /** Subscribes to new heads, once for each socket. A refusal is no failure, since heads are polled as well. */
  async subscribe(onHead: (head: unknown) => void, timeoutMs: number, signal: AbortSignal): Promise<void> {
    if (!this.#url.isWebSocket || this.#onHead) return;
    this.#onHead = onHead;
    const { fault } = await this.exchange(
      [{ method: 'eth_subscribe', params: ['newHeads'] }],
      timeoutMs,
      signal,
    );
    if (fault?.kind === 'rate') this.#onHead = undefined;
  }

  count({ kind }: Fault): void {
    this.stats.errors[kind] = (this.stats.errors[kind] ?? 0) + 1;
  }

  close(): void {
    this.#transport.close();
  }

  #attribute(calls: readonly Call[], read: Answer[] | Fault): Pick<Exchange, 'answers' | 'fault'> {
    if (Array.isArray(read)) {
      // Some providers repeat their refusal of a batch for each call in it.
      const repeated = read.every(({ fault }) => fault?.kind === 'unknown') ? read[0]?.fault : undefined;
      return repeated ? this.#attribute(calls, repeated) : { answers: read, fault: undefined };
    }
    const fault: Fault = this.limits.blamesBatch(calls, read.kind)
      ? { ...read, kind: 'batch', limit: read.kind === 'batch' ? read.limit : undefined }
      : read;
    const answer = { fault };
    return { answers: calls.map(() => answer), fault };
  }
}

function numberIn({ answers: [answer], status }: Exchange): number | Fault {
  if (answer?.fault) {
    // Elsewhere a 403 may be about the batch or the method. For so plain a call, it is about us.
    return status === 403 && answer.fault.kind !== 'rate'
      ? { ...answer.fault, kind: 'denied' }
      : answer.fault;
  }
  try {
    return asNumber(answer?.result, 'the result');
  } catch (error) {
    return { kind: 'invalid', message: messageOf(error) };
  }
}
