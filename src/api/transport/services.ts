import type { GraphQLSchema } from 'graphql';
import type { Logger } from '../../support/logger.js';
import type { Engine } from '../engine.js';
import type { Limits } from '../limits.js';
import type { Metrics } from '../metrics.js';
import type { Clients } from './clients.js';

/** What every transport works with. */
export interface Services {
  readonly schema: GraphQLSchema;
  readonly engine: Engine;
  readonly clients: Clients;
  readonly limits: Limits;
  readonly metrics: Metrics;
  readonly logger: Logger;
  /** The origins whose pages may use the API; with none given, every one. */
  readonly corsOrigins: readonly string[] | undefined;
  /** Aborted when the server begins to close. */
  readonly closing: AbortSignal;
}

/** The others are where clients look that were set up for a graph-node, or for The Graph's gateway with its key. */
export const GRAPHQL_PATH =
  /^\/(?:graphql\/?|(?:api\/(?:[^/]+\/)?)?(?:subgraphs\/(?:name|id)|deployments\/id)\/.+)$/;

/** How often an idle connection is sent something, so that proxies keep it and a dead one is noticed. */
export const KEEP_ALIVE_MS = 15_000;

/** Writes one message, and waits until the system has taken it. A client that leaves it waiting is dropped. */
export function sendOrDrop(
  { limits, metrics }: Services,
  write: (done: () => void) => void,
  drop: () => void,
): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => {
      metrics.droppedClients.inc();
      drop();
      resolve();
    }, limits.stallSeconds * 1000).unref();
    write(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
