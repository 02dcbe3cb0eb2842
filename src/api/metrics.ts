import type { GraphQLFormattedError } from 'graphql';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { type CheckResult, statusOf } from '../store/checks/results.js';
import { freshnessOf, type IndexerStatus } from '../store/status.js';
import type { View } from '../store/view.js';

export interface IndexState {
  readonly head: View;
  readonly status: IndexerStatus | undefined;
  readonly checks: readonly CheckResult[];
}

export interface Audience {
  readonly subscribers: number;
  readonly connections: number;
  readonly reads: number;
}

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5];

function gauge(registry: Registry, name: string, help: string, value: number | null): void {
  if (value !== null) new Gauge({ name: `loomdex_${name}`, help, registers: [registry] }).set(value);
}

function counter(registry: Registry, name: string, help: string, labelNames: string[] = []): Counter {
  return new Counter({ name: `loomdex_${name}_total`, help, labelNames, registers: [registry] });
}

/** These come from the database, so any server reports them, whichever process indexes. */
function describeIndex(registry: Registry, { head, status }: IndexState): void {
  const freshness = freshnessOf(head, status);
  gauge(registry, 'ready', '1 if the index follows the head of the chain.', Number(freshness.ready));
  gauge(registry, 'indexed_block', 'The last indexed block.', head.block);
  gauge(
    registry,
    'finalized_block',
    'The last indexed block that cannot be reorganised.',
    head.finalizedBlock,
  );
  gauge(registry, 'chain_head_block', 'The newest block that the indexer has seen.', freshness.chainHead);
  gauge(registry, 'lag_blocks', 'How many blocks the index is behind.', freshness.lagBlocks);
  gauge(registry, 'lag_seconds', 'How far the index is behind, in chain time.', freshness.lagSeconds);
  gauge(
    registry,
    'last_contact_seconds',
    'Since the endpoint last gave its head.',
    freshness.secondsSinceContact,
  );
  gauge(registry, 'indexer_failing', '1 while a failure holds up indexing.', Number(status?.failure != null));
  counter(registry, 'reorganisations', 'Rollbacks of the index.').inc(head.rewindCount);
  const calls = counter(registry, 'rpc_calls', 'JSON-RPC calls since the indexer started.', ['method']);
  for (const [method, count] of Object.entries(status?.rpcStats.calls ?? {})) calls.inc({ method }, count);
  const errors = counter(registry, 'rpc_errors', 'JSON-RPC failures since the indexer started.', ['kind']);
  for (const [kind, count] of Object.entries(status?.rpcStats.errors ?? {})) errors.inc({ kind }, count);
}

function describeChecks(registry: Registry, checks: readonly CheckResult[]): void {
  for (const [status, name, help] of [
    ['FAILED', 'loomdex_check_failed', '1 while the index differs from the contracts.'],
    ['NOT_CHECKED', 'loomdex_check_not_checked', '1 if the check could not make all its comparisons.'],
  ] as const) {
    const flags = new Gauge({ name, help, labelNames: ['check'], registers: [registry] });
    for (const check of checks) flags.set({ check: check.name }, Number(statusOf(check) === status));
  }
}

/** What /metrics reports, in Prometheus's format. */
export class Metrics {
  private readonly registry = new Registry();
  readonly contentType = this.registry.contentType;

  readonly queryDuration = new Histogram({
    name: 'loomdex_query_duration_seconds',
    help: 'How long queries take to run.',
    buckets: BUCKETS,
    registers: [this.registry],
  });

  readonly droppedClients = counter(this.registry, 'dropped_clients', 'Clients dropped for not reading.');

  private readonly errors = counter(this.registry, 'request_errors', 'Errors sent to clients.', [
    'code',
    'limit',
  ]);

  countErrors(errors: readonly GraphQLFormattedError[]): void {
    for (const { extensions } of errors) {
      const { code, limit = '' } = extensions as { code: string; limit?: string };
      this.errors.inc({ code, limit });
    }
  }

  /** `index` is undefined while the database is away. */
  async report(index: IndexState | undefined, audience: Audience, nodes = new Registry()): Promise<string> {
    const now = new Registry();
    gauge(now, 'database_up', '1 if the database answers.', Number(index !== undefined));
    gauge(now, 'subscribers', 'Running subscriptions.', audience.subscribers);
    gauge(now, 'connections', 'Open WebSockets and event streams.', audience.connections);
    gauge(now, 'resident_memory_bytes', 'The memory of this process.', process.memoryUsage.rss());
    counter(now, 'subscription_reads', 'Reads made for subscribers.').inc(audience.reads);
    if (index) describeIndex(now, index);
    describeChecks(now, index?.checks ?? []);
    return Registry.merge([now, this.registry, nodes]).metrics();
  }
}
