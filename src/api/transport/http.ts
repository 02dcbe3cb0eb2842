import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import type { ApolloServer } from '@apollo/server';
import cors from 'cors';
import express, { type ErrorRequestHandler, type Router } from 'express';
import { GraphQLError } from 'graphql';
import { LimitError } from '../limits.js';
import { answerWithApollo } from './apollo.js';
import { answerWithEvents } from './event-stream.js';
import { GRAPHQL_PATH, type Received, type Services } from './services.js';

const PREFLIGHT_SECONDS = 86_400;

const UNREADABLE = new GraphQLError(
  'The request cannot be read: send JSON in UTF-8, such as {"query": "{ days { id } }"}.',
  { extensions: { code: 'BAD_REQUEST' } },
);

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' }).end(JSON.stringify(body));
}

/** The status and the words for a request that failed before it came to GraphQL. */
function explain(error: unknown, { limits }: Services): [number, unknown] {
  if (error instanceof LimitError) return [error.limit === 'connections' ? 503 : 429, error];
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
    method === 'GET' && !!headers.accept?.includes('text/html') && !/[?&](query|extensions)=/.test(search)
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

  async function graphql(request: IncomingMessage, response: ServerResponse, search: string): Promise<void> {
    clients.admit(clients.identify(request));
    await readBody(request, response);
    const received: Received = { request, search, body: (request as { body?: unknown }).body };
    if (!(await answerWithEvents(received, response, services)))
      await answerWithApollo(received, response, apollo);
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
      if (!GRAPHQL_PATH.test(path)) rest(request, response);
      else if (isBrowsing(request, search)) response.writeHead(302, { location: graphiqlFrom(path) }).end();
      else graphql(request, response, search).catch((error: unknown) => fail(response, error, services));
    });
  };
}
