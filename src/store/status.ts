import type { Session } from '../postgres/session.js';
import { sql } from '../postgres/sql.js';
import type { View } from './view.js';

/** What is left of a catch-up. */
export interface Estimate {
  readonly calls: number;
  readonly seconds: number;
}

/** What the writing indexer last said of the chain and of itself. Any process can read it. */
export interface IndexerStatus {
  readonly chainHead: number;
  readonly chainHeadTimestamp: number;
  /** How long ago the endpoint last gave its head, by the database's clock. */
  readonly secondsSinceContact: number;
  readonly pollMs: number;
  /** Whether the endpoint's head has fallen below the indexed block, and stays there. */
  readonly isEndpointBehind: boolean;
  readonly estimate: Estimate | null;
  /** Why indexing is held up, if it is. It holds no secret, but may name a host. */
  readonly failure: string | null;
  /** What was learnt of the endpoints' limits. Only the RPC client reads inside it. */
  readonly rpcLimits: object;
  /** Counted since that indexer started. */
  readonly rpcStats: { readonly calls: Record<string, number>; readonly errors: Record<string, number> };
}

export function readStatus(session: Session): Promise<IndexerStatus | undefined> {
  return session.first(sql`
    SELECT chain_head AS "chainHead", chain_head_timestamp AS "chainHeadTimestamp",
           greatest(0, extract(epoch FROM clock_timestamp() - head_seen_at))::float8 AS "secondsSinceContact",
           poll_ms AS "pollMs", is_endpoint_behind AS "isEndpointBehind", estimate,
           failure, rpc_limits AS "rpcLimits", rpc_stats AS "rpcStats"
    FROM indexer_status`);
}

export async function writeStatus(session: Session, status: IndexerStatus): Promise<void> {
  await session.run(sql`
    INSERT INTO indexer_status
      (poll_ms, is_endpoint_behind, estimate,
       chain_head, chain_head_timestamp, head_seen_at, failure, rpc_limits, rpc_stats)
    VALUES (${status.pollMs}, ${status.isEndpointBehind}, ${status.estimate && JSON.stringify(status.estimate)},
            ${status.chainHead}, ${status.chainHeadTimestamp},
            clock_timestamp() - make_interval(secs => ${status.secondsSinceContact}), ${status.failure},
            ${JSON.stringify(status.rpcLimits)}, ${JSON.stringify(status.rpcStats)})
    ON CONFLICT (one_row) DO UPDATE SET
      poll_ms = excluded.poll_ms, is_endpoint_behind = excluded.is_endpoint_behind, estimate = excluded.estimate,
      chain_head = excluded.chain_head, chain_head_timestamp = excluded.chain_head_timestamp,
      head_seen_at = excluded.head_seen_at, failure = excluded.failure,
      rpc_limits = excluded.rpc_limits, rpc_stats = excluded.rpc_stats`);
}

/** For a writer that has not heard from the chain at all. */
export async function writeFailure(session: Session, failure: string | null): Promise<void> {
  await session.run(sql`UPDATE indexer_status SET failure = ${failure}`);
}

export const READY_WITHIN_BLOCKS = 100;
export const STALE_AFTER_SECONDS = 15;
/** A long poll interval stretches both: an index is neither behind nor stale for waiting until its next poll. */
const POLLS_OF_SLACK = 2.5;

export interface Freshness {
  /** Whether the index has caught up with a head that was seen just now. */
  readonly ready: boolean;
  readonly state: 'empty' | 'stale' | 'catching-up' | 'live';
  readonly indexedBlock: number;
  readonly chainHead: number;
  readonly lagBlocks: number;
  /** In chain time. */
  readonly lagSeconds: number;
  readonly secondsSinceContact: number | null;
  readonly estimate: Estimate | null;
}

function stateOf(head: View, status: IndexerStatus | undefined, lagSeconds: number): Freshness['state'] {
  if (!status) return 'empty';
  const slackSeconds = (POLLS_OF_SLACK * status.pollMs) / 1000;
  if (status.isEndpointBehind || status.secondsSinceContact > Math.max(STALE_AFTER_SECONDS, slackSeconds))
    return 'stale';
  const isClose =
    status.chainHead - head.block <= READY_WITHIN_BLOCKS || (lagSeconds > 0 && lagSeconds <= slackSeconds);
  return isClose && head.hash !== null ? 'live' : 'catching-up';
}

/** How far the index is behind the chain. A still head is no outage: Nitro makes no empty blocks. */
export function freshnessOf(head: View, status: IndexerStatus | undefined): Freshness {
  // The index may have passed a head that was written a moment ago.
  const chainHead = status?.isEndpointBehind
    ? status.chainHead
    : Math.max(head.block, status?.chainHead ?? 0);
  const lagSeconds = status && head.now > 0 ? Math.max(0, status.chainHeadTimestamp - head.now) : 0;
  const state = stateOf(head, status, lagSeconds);
  return {
    ready: state === 'live',
    state,
    indexedBlock: head.block,
    chainHead,
    lagBlocks: Math.max(0, chainHead - head.block),
    lagSeconds,
    secondsSinceContact: status ? Math.round(status.secondsSinceContact) : null,
    estimate: state === 'catching-up' ? (status?.estimate ?? null) : null,
  };
}
