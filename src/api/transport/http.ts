import type { ApolloServer } from '@apollo/server';
import { expressMiddleware } from '@as-integrations/express5';
import cors from 'cors';
import express, { type ErrorRequestHandler, type Express, type RequestHandler, type Router } from 'express';
import { UserError } from '../../support/errors.js';
import { LimitError } from '../limits.js';
import { eventStreams } from './event-stream.js';
import { GRAPHQL_PATH, type Services } from './services.js';

const PREFLIGHT_SECONDS = 86_400;

/** The status and the words for a request that failed before it came to GraphQL. */
function explain(error: unknown, { limits }: Services): [number, unknown] {
  if (error instanceof LimitError) return [error.limit === 'connections' ? 503 : 429, error];
  const { status = 500, type } = error as { status?: number; type?: string };
  if (type === 'entity.too.large') return [status, new LimitError('body size', `${limits.bodyBytes} bytes`)];
  if (status >= 500) return [500, error];
  return [
    status,
    new UserError('The request cannot be read: send JSON in UTF-8, such as {"query": "{ days { id } }"}.'),
  ];
}

function failures(services: Services): ErrorRequestHandler {
  return (error: unknown, _request, response, next) => {
    if (response.headersSent) {
      next(error);
      return;
    }
    const [status, cause] = explain(error, services);
    if (status === 429 || status === 503) response.set('retry-after', '1');
    response.status(status).json(services.engine.refuse(cause));
  };
}

/** Every HTTP route. `others` are those that are not GraphQL. */
export function application(services: Services, apollo: ApolloServer, others: readonly Router[]): Express {
  const { clients, limits, corsOrigins } = services;
  const throttle: RequestHandler = (request, _response, next) => {
    clients.admit(clients.identify(request));
    // Apollo takes a request with no body for a server that was set up wrongly.
    request.body ??= {};
    next();
  };
  const graphql = [
    throttle,
    // Like graph-node, it takes any content type, so `curl -d` needs no header.
    express.json({ limit: limits.bodyBytes, type: () => true }),
    eventStreams(services),
    expressMiddleware(apollo),
  ];
  return express()
    .disable('x-powered-by')
    .disable('etag')
    .use(
      cors({ origin: corsOrigins ? [...corsOrigins] : '*', methods: 'GET,POST', maxAge: PREFLIGHT_SECONDS }),
    )
    .use((_request, response, next) => {
      response.setHeader('x-content-type-options', 'nosniff');
      next();
    })
    .post(GRAPHQL_PATH, graphql)
    .use([...others])
    .all(GRAPHQL_PATH, graphql)
    .use((_request, response) => {
      response.status(404).json({ errors: [{ message: 'There is nothing here. The API is at /graphql.' }] });
    })
    .use(failures(services));
}
