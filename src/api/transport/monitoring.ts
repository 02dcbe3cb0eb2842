import { Router } from 'express';
import type { Registry } from 'prom-client';
import { readCheckResults } from '../../store/checks/results.js';
import { freshnessOf } from '../../store/status.js';
import type { View } from '../../store/view.js';
import { messageOf } from '../../support/errors.js';
import type { IndexState } from '../metrics.js';
import { readNodeMetrics } from '../node-metrics.js';
import { type Environment, withContext } from '../request/context.js';
import type { Hub } from '../subscriptions/hub.js';
import type { Services } from './services.js';

/** /health, /ready and /metrics. They are not rate limited, so that a busy server is not taken for a dead one. */
export function monitoring(
  { clients, metrics, logger }: Services,
  environment: Environment,
  hub: Hub,
): Router {
  let reading: Promise<IndexState | undefined> | undefined;

  /** Undefined while the database is away. Requests that come together share one read. */
  function readIndex(): Promise<IndexState | undefined> {
    return (reading ??= withContext(environment, async (context) => ({
      head: await context.head(),
      status: await context.status(),
      checks: await context.read(readCheckResults),
    }))
      .catch(() => undefined)
      .finally(() => (reading = undefined)));
  }

  let nodes: { readonly key: string; readonly series: Promise<Registry | undefined> } | undefined;

  /** They are read once for each state of the index, however often they are scraped. */
  function readNodes({ hash, rewindCount }: View): Promise<Registry | undefined> {
    const key = [hash, rewindCount].join();
    if (nodes?.key === key) return nodes.series;
    const series = withContext(environment, async (context) => {
      const head = await context.head();
      return context.read((session) => readNodeMetrics(session, head));
    }).catch((error: unknown) => {
      logger.warn({}, `/metrics is served without the series of nodes (${messageOf(error)})`);
      return (nodes = undefined);
    });
    nodes = { key, series };
    return series;
  }

  return Router()
    .get('/health', (_request, response) => {
      response.json({ alive: true });
    })
    .get('/ready', async (_request, response) => {
      const index = await readIndex();
      // The failure's own words may name a host, so they are left to `loomdex status`.
      const report = index
        ? { ...freshnessOf(index.head, index.status), isIndexerFailing: index.status?.failure != null }
        : { ready: false, state: 'database-unavailable' };
      response
        .status(report.ready ? 200 : 503)
        .set('cache-control', 'no-store')
        .json(report);
    })
    .get('/metrics', async (_request, response) => {
      const index = await readIndex();
      const audience = {
        subscribers: hub.runningCount,
        reads: hub.readCount,
        connections: clients.connections,
      };
      const text = await metrics.report(index, audience, index && (await readNodes(index.head)));
      response.type(metrics.contentType).send(text);
    });
}
