import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import type { ApolloServer } from '@apollo/server';
import cors from 'cors';
import express, { type ErrorRequestHandler, type Router } from 'express';
import { GraphQLError } from 'graphql';
import { UserError } from '../../support/errors.js';
import { indexNodeSchema } from '../index-node.js';
import { LimitError } from '../limits.js';
import { answerWithApollo } from './apollo.js';
import { answerWithCsv, wantsCsv } from './csv.js';
import { answerWithEvents } from './event-stream.js';
import { type Received, requireRequest, sendJson, statusOf, UNREADABLE } from './messages.js';
import { GRAPHQL_PATH, type Services } from './services.js';

const PREFLIGHT_SECONDS = 86_400;
const INDEX_NODE_PATH = /^\/index-node\/graphql\/?$/;

/** The status and the words for a request that failed before it came to GraphQL. */
function explain(error: unknown, { limits }: Services): [number, unknown] {
  if (error instanceof LimitError) return [error.limit === 'connections' ? 503 : 429, error];
  if (error instanceof GraphQLError || error instanceof UserError) return [400, error];
  const { status = 500, type } = error as { status?: number; type?: string };
  if (type === 'entity.too.large') return [status, new LimitError('body size', `${limits.bodyBytes} bytes`)];
  return status >= 500 ? [500, error] : [status, UNREADABLE];
}

function fail(response: ServerResponse, error: unknown, services: Services): void {
  const [status, cause] = explain(error, services);
  const refusal = services.engine.refuse(cause);
  if (response.headersSent) {
    response.destroy();
    return;
  }
  if (status === 429 || status === 503) response.setHeader('retry-after', '1');
  sendJson(response, status, refusal);
}

function isBrowsing({ method, headers }: IncomingMessage, search: string): boolean {
  return (
    method === 'GET' &&
    !!headers.accept?.includes('text/html') &&
    !/[?&](query|extensions|format)=/.test(search)
  );
}

/** A relative address, so that it holds under a proxy's path prefix. */
function graphiqlFrom(path: string): string {
  return `${'../'.repeat(path.split('/').length - 2)}graphiql`;
}

/** Every HTTP route. GraphQL's go past Express, which would add a fifth to the cost of a query; `others` do not. */
export function routes(services: Services, apollo: ApolloServer, others: readonly Router[]): RequestListener {
  const { clients, limits, corsOrigins } = services;
  const origin = corsOrigins ? [...corsOrigins] : '*';
  const allowOrigin = cors({ origin, methods: 'GET,POST', maxAge: PREFLIGHT_SECONDS });
  // Like graph-node, it takes any content type, so `curl -d` needs no header.
  const readBody = promisify(express.json({ limit: limits.bodyBytes, type: () => true }));

  const indexNode = services.engine.withSchema(indexNodeSchema());

  async function receive(
    request: IncomingMessage,
    response: ServerResponse,
    search: string,
  ): Promise<Received> {
    clients.admit(clients.identify(request));
    await readBody(request, response);
    return { request, search, body: (request as { body?: unknown }).body };
  }

  async function graphql(received: Received, response: ServerResponse): Promise<void> {
    // One URL gives JSON, CSV or events, and a cache must keep them apart.
    response.appendHeader('vary', 'Accept');
    if (wantsCsv(received)) await answerWithCsv(received, response, services);
    else if (!(await answerWithEvents(received, response, services)))
      await answerWithApollo(received, response, apollo);
  }

  async function indexingStatus(received: Received, response: ServerResponse): Promise<void> {
    const call = indexNode.prepare(requireRequest(received));
    const result = 'errors' in call ? call : await indexNode.query(call);
    sendJson(response, statusOf(result), result);
  }

  const onFailure: ErrorRequestHandler = (error, _request, response, next) => {
    if (response.headersSent) next(error);
    else fail(response, error, services);
  };
  const rest = express()
    .disable('x-powered-by')
    .use([...others])
    .use((_request, response) => {
      sendJson(response, 404, { errors: [{ message: 'There is nothing here. The API is at /graphql.' }] });
    })
    .use(onFailure);

  return (request, response) => {
    response.setHeader('x-content-type-options', 'nosniff');
    allowOrigin(request, response, () => {
      const [path = ''] = (request.url ?? '').split('?', 1);
      const search = request.url?.slice(path.length) ?? '';
      const answerWith = (answer: typeof graphql): void => {
        receive(request, response, search)
          .then((received) => answer(received, response))
          .catch((error: unknown) => fail(response, error, services));
      };
      if (INDEX_NODE_PATH.test(path)) answerWith(indexingStatus);
      else if (!GRAPHQL_PATH.test(path)) rest(request, response);
      else if (isBrowsing(request, search)) response.writeHead(302, { location: graphiqlFrom(path) }).end();
      else answerWith(graphql);
    });
  };
}
