// Reading a request and writing JSON, for the answers that do not go through Apollo.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type FormattedExecutionResult, GraphQLError } from 'graphql';
import { z } from 'zod';
import { DATABASE_UNAVAILABLE } from '../errors.js';
import type { GraphQLRequest } from '../operation/operations.js';

/** An HTTP request for GraphQL, with its body read. */
export interface Received {
  readonly request: IncomingMessage;
  /** The URL from its "?" on. */
  readonly search: string;
  readonly body: unknown;
}

export const UNREADABLE = new GraphQLError(
  'The request cannot be read: send JSON in UTF-8, such as {"query": "{ days { id } }"}.',
  { extensions: { code: 'BAD_REQUEST' } },
);

const UNREADABLE_URL = new GraphQLError(
  'The URL holds no request: give `query`, and `variables` as a JSON object, both URL-encoded.',
  { extensions: { code: 'BAD_REQUEST' } },
);

const PARAMETERS = z.object({
  query: z.string(),
  operationName: z.string().nullish(),
  variables: z.record(z.string(), z.unknown()).nullish(),
});

const isInUrl = ({ method }: IncomingMessage): boolean => method === 'GET' || method === 'HEAD';

export function requestOf({ request, search, body }: Received): GraphQLRequest | undefined {
  if (!isInUrl(request)) return PARAMETERS.safeParse(body).data;
  const { variables, ...others } = Object.fromEntries(new URLSearchParams(search));
  try {
    return PARAMETERS.parse({ ...others, variables: JSON.parse(variables || 'null') as unknown });
  } catch {
    return undefined;
  }
}

export function requireRequest(received: Received): GraphQLRequest {
  const request = requestOf(received);
  if (!request) throw isInUrl(received.request) ? UNREADABLE_URL : UNREADABLE;
  return request;
}

/** The HTTP status of a query that ran. */
export function statusOf({ errors }: FormattedExecutionResult): number {
  return errors?.[0]?.extensions?.code === DATABASE_UNAVAILABLE ? 503 : 200;
}

export function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' }).end(JSON.stringify(body));
}
