import { UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { sleep } from '../support/cancel.js';
import type { Endpoint, Exchange } from './endpoint.js';
import { deniedError, type Fault, type FaultKind } from './faults.js';
import { HeadSurvey } from './head-survey.js';

/** Short enough for a second try while connecting. */
const CHECK_TIMEOUT_MS = 4_500;
/** However many calls are waiting for a URL that is down, it is checked no more often than this. */
const CHECK_EVERY_MS = 200;
const STRIKES = 3;
const FIRST_REST_MS = 500;
const LONGEST_REST_MS = 120_000;
const SHORT_OUTAGE_MS = 30_000;
const OUTAGES = new Set<FaultKind>(['down', 'timeout', 'invalid', 'behind', 'unknown']);

interface Member {
  readonly endpoint: Endpoint;
  /** Why it is out of service. Only a check of its chain id puts it back. */
  fault: Fault | undefined;
  strikes: number;
  restMs: number;
  restsUntil: number;
  checkedAt: number;
  suspendedAt: number;
  check: Promise<void> | undefined;
}

export interface PoolOptions {
  readonly chainId?: number | undefined;
  readonly logger: Logger;
  readonly timeoutMs: number;
  /** Aborted when the client closes, and by the pool when a URL turns out to serve another chain. */
  readonly lifetime: AbortController;
}

/** The URLs in order of preference: which are in service, and that all serve one chain. */
export class EndpointPool {
  readonly #members: readonly Member[];
  readonly #survey = new HeadSurvey();
  #chain: { readonly id: number; readonly source: string } | undefined;

  constructor(
    readonly endpoints: readonly Endpoint[],
    private readonly options: PoolOptions,
  ) {
    const fault: Fault = { kind: 'timeout', message: 'no reply' };
    this.#members = endpoints.map((endpoint) => {
      return {
        endpoint,
        fault,
        strikes: 0,
        restMs: FIRST_REST_MS,
        restsUntil: 0,
        checkedAt: -Infinity,
        suspendedAt: -Infinity,
        check: undefined,
      };
    });
    if (options.chainId !== undefined) this.#chain = { id: options.chainId, source: '--chain-id asks for' };
  }

  get chainId(): number | undefined {
    return this.inService().length > 0 ? this.#chain?.id : undefined;
  }

  /** In order of preference. */
  inService(): Endpoint[] {
    return this.#survey.trailingLast(
      this.#members.filter(({ fault }) => !fault).map(({ endpoint }) => endpoint),
    );
  }

  /** The URLs in service, and those that dropped out so lately that they may be back in a moment. */
  worthWaitingFor(): Endpoint[] {
    const since = performance.now() - SHORT_OUTAGE_MS;
    return this.#members
      .filter(({ fault, suspendedAt }) => !fault || (fault.kind !== 'denied' && suspendedAt > since))
      .map(({ endpoint }) => endpoint);
  }

  /** Compares the heads of the URLs in the background, if it is time to. */
  surveyHeads(everyMs?: number): void {
    const { lifetime } = this.options;
    this.#survey
      .run(this.inService(), (endpoint) => this.#ask(endpoint, 'eth_blockNumber'), everyMs)
      .catch((error: unknown) => lifetime.abort(error));
  }

  /** What is wrong with each URL that is out of service. */
  describe(): string {
    return this.#members
      .flatMap(({ endpoint, fault }) => (fault ? [`${endpoint.origin} (${fault.message})`] : []))
      .join(', ');
  }

  /** The first URL in service that is not pausing, other than those to avoid if there is a choice. */
  choose(avoid: ReadonlySet<Endpoint>): Endpoint | undefined {
    const now = performance.now();
    for (const member of this.#members)
      if (member.fault && member.restsUntil <= now) void this.#check(member);
    const serving = this.inService();
    const fresh = serving.filter((endpoint) => !avoid.has(endpoint));
    const soonest = (a: Endpoint, b: Endpoint): number => a.throttle.pausedForMs - b.throttle.pausedForMs;
    return [...fresh, ...serving].sort(soonest)[0];
  }

  /**
   * Checks every URL that is out of service, and waits for all of them, but for no more than `graceMs` once
   * one is back. Throws if every URL denies access.
   */
  async revive(graceMs: number, signal: AbortSignal): Promise<void> {
    const due = performance.now() - CHECK_EVERY_MS;
    const hopeful = this.#members.filter(
      ({ fault, checkedAt }) => fault && fault.kind !== 'denied' && checkedAt <= due,
    );
    const checks = hopeful.map((member) => this.#check(member));
    const early = checks.map(async (check) => {
      await check;
      await (this.inService().length > 0 ? sleep(graceMs, signal) : Promise.all(checks));
    });
    // A check outlasts its caller, and a pause can make it long, so the caller's wait has its own end.
    if (checks.length > 0)
      await Promise.race([Promise.all(checks), sleep(CHECK_TIMEOUT_MS, signal), ...early]);
    signal.throwIfAborted();
    const [first] = this.#members;
    if (first?.fault && this.#members.every(({ fault }) => fault?.kind === 'denied')) {
      throw deniedError(first.endpoint.origin, first.fault);
    }
  }

  /** Takes note of how a request went. */
  report(endpoint: Endpoint, { fault, answers }: Exchange): void {
    const member = this.#memberOf(endpoint);
    const denial = answers.find((answer) => answer.fault?.kind === 'denied')?.fault;
    if (denial) this.#suspend(endpoint, denial);
    else if (!fault) Object.assign(member, { strikes: 0, restMs: FIRST_REST_MS });
    else if (OUTAGES.has(fault.kind) && ++member.strikes >= STRIKES) this.#suspend(endpoint, fault);
  }

  /** Takes a URL out of service, for longer each time that it fails again with no success between. */
  #suspend(endpoint: Endpoint, fault: Fault): void {
    const member = this.#memberOf(endpoint);
    if (member.fault && fault.kind !== 'denied') return;
    const wasServing = !member.fault;
    member.suspendedAt = performance.now();
    this.#rest(member, fault);
    if (wasServing && this.inService().length > 0) {
      this.options.logger.warn(
        { endpoint: endpoint.origin, cause: fault.message },
        'Moving to another endpoint',
      );
    }
  }

  #rest(member: Member, fault: Fault): void {
    member.fault = fault;
    member.restsUntil = performance.now() + (fault.kind === 'denied' ? LONGEST_REST_MS : member.restMs);
    member.restMs = Math.min(member.restMs * 2, LONGEST_REST_MS);
  }

  #memberOf(endpoint: Endpoint): Member {
    const member = this.#members.find((candidate) => candidate.endpoint === endpoint);
    if (!member) throw new Error(`${endpoint.origin} is not in this pool`);
    return member;
  }

  #check(member: Member): Promise<void> {
    member.check ??= this.#askChainId(member)
      .catch((error: unknown) => this.options.lifetime.abort(error))
      .finally(() => (member.check = undefined));
    return member.check;
  }

  #ask(endpoint: Endpoint, method: string): Promise<number | Fault> {
    const { timeoutMs, lifetime } = this.options;
    return endpoint.askNumber(method, Math.min(timeoutMs, CHECK_TIMEOUT_MS), lifetime.signal);
  }

  async #askChainId(member: Member): Promise<void> {
    const { endpoint } = member;
    const id = await this.#ask(endpoint, 'eth_chainId');
    if (typeof id !== 'number') {
      member.checkedAt = performance.now();
      this.#rest(member, id);
      return;
    }
    this.#chain ??= { id, source: `${endpoint.origin} serves` };
    if (id !== this.#chain.id) {
      throw new UserError(
        `The endpoint ${endpoint.origin} serves chain ${id}, but ${this.#chain.source} chain ${this.#chain.id}: check --rpc-url.`,
      );
    }
    member.fault = undefined;
  }
}
