import type { ServerResponse } from 'node:http';
import { ApolloServer, type ApolloServerPlugin, type GraphQLResponse, HeaderMap } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { type DocumentNode, type FormattedExecutionResult, parse } from 'graphql';
import { UserError } from '../../support/errors.js';
import type { Engine, Refusal } from '../engine.js';
import { publicError } from '../errors.js';
import type { Call } from '../operation/operations.js';
import { stringifyResult } from '../operation/written-json.js';
import { type Received, statusOf } from './messages.js';
import type { Services } from './services.js';

/** Apollo wants a document of every request, also of one that the engine has refused to read. */
const NO_DOCUMENT = parse('{ __typename }');
const MUTATION = parse('mutation { __typename }');

const NEEDS_STREAM = new UserError(
  'A subscription needs a WebSocket (graphql-ws), or the header "Accept: text/event-stream".',
);

function respond(singleResult: FormattedExecutionResult, status: number): GraphQLResponse {
  return { body: { kind: 'single', singleResult }, http: { status, headers: new HeaderMap() } };
}

async function answer(engine: Engine, call: Call | Refusal, accept: string): Promise<GraphQLResponse> {
  if ('errors' in call) {
    // As in graph-node, and as GraphQL over HTTP asks: only the newer media type marks a refusal by its status.
    return respond(call, accept.includes('application/graphql-response+json') ? 400 : 200);
  }
  if (call.operation.isSubscription) return respond(engine.refuse(NEEDS_STREAM), 406);
  const result = await engine.query(call);
  return respond(result, statusOf(result));
}

/** Apollo speaks HTTP and keeps persisted queries. The engine parses and runs, as it does for the other transports. */
function runOn(engine: Engine): ApolloServerPlugin {
  return {
    requestDidStart() {
      let call: Call | Refusal;
      return Promise.resolve({
        didResolveSource(context) {
          call = engine.prepare({ ...context.request, query: context.source });
          Object.assign(context, { document: documentFor(call, context.source) });
          return Promise.resolve();
        },
        responseForOperation: ({ request }) =>
          answer(engine, call, request.http?.headers.get('accept') ?? ''),
      });
    },
  };
}

/** From it, Apollo tells that a mutation has no business in a GET request. */
function documentFor(call: Call | Refusal, source: string): DocumentNode {
  if (!('errors' in call)) return call.operation.isSubscription ? NO_DOCUMENT : call.operation.document;
  return /^\s*mutation\b/.test(source) ? MUTATION : NO_DOCUMENT;
}

export async function startApollo({ schema, engine, logger }: Services): Promise<ApolloServer> {
  const log = (level: keyof typeof logger) => (message: unknown) => logger[level]({}, String(message));
  const apollo = new ApolloServer({
    schema,
    documentStore: null,
    stringifyResult,
    // It guards cookies and side effects. This API has neither, and a plain GET must work.
    csrfPrevention: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    formatError: (_formatted, error) => publicError(error, logger),
    logger: { debug: log('debug'), info: log('debug'), warn: log('warn'), error: log('error') },
    plugins: [
      runOn(engine),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  await apollo.start();
  return apollo;
}

export async function answerWithApollo(
  { request, search, body }: Received,
  response: ServerResponse,
  apollo: ApolloServer,
): Promise<void> {
  const { method = 'GET', headers } = request;
  const answered = await apollo.executeHTTPGraphQLRequest({
    // The body has been read whatever its type, so this is the only header that is left to matter.
    httpGraphQLRequest: { method, search, body, headers: new HeaderMap([['accept', headers.accept ?? '']]) },
    context: () => Promise.resolve({}),
  });
  response.statusCode = answered.status ?? 200;
  response.setHeaders(answered.headers);
  // Only @defer and @stream come in chunks, and the schema has neither.
  response.end(answered.body.kind === 'complete' ? answered.body.string : undefined);
}
