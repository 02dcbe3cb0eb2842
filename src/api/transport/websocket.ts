import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { type ExecutionArgs, type ExecutionResult, GraphQLError } from 'graphql';
import { CloseCode, handleProtocols, makeServer, type Server as Protocol } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf } from '../../support/errors.js';
import type { Refusal } from '../engine.js';
import { enforce, LimitError } from '../limits.js';
import type { Call } from '../operation/operations.js';
import { Subscriber } from '../subscriptions/subscriber.js';
import type { Client } from './clients.js';
import { GRAPHQL_PATH, KEEP_ALIVE_MS, sendOrDrop, type Services } from './services.js';

const GOING_AWAY = 1001;
const MESSAGE_TOO_BIG = 1009;
const TRY_AGAIN_LATER = 1013;
/** A client may ask for more while it reads nothing, so there is a bound on bytes as well as on time. */
const MOST_UNREAD_BYTES = 32_000_000;

function errorsOf({ errors }: Refusal): GraphQLError[] {
  return errors.map((error) => Object.assign(new GraphQLError(error.message), { toJSON: () => error }));
}

/** graphql-ws ends a stream through `return`, which a generator would put off until its next event. */
function resultsOf(subscriber: Subscriber): AsyncIterable<ExecutionResult> {
  const results = {
    [Symbol.toStringTag]: 'AsyncGenerator',
    [Symbol.asyncIterator]: () => results,
    return: () => subscriber.return(),
    async next() {
      const step = await subscriber.next();
      return step.done ? step : { value: step.value.result };
    },
  };
  return results as AsyncIterable<ExecutionResult>;
}

function protocolFor({ schema, engine, clients, limits }: Services): Protocol<Client> {
  const callOf = ({ contextValue }: ExecutionArgs): Call => contextValue as Call;
  return makeServer<Record<string, unknown>, Client>({
    onSubscribe({ extra: client, subscriptions }, _id, payload) {
      try {
        clients.admit(client);
        enforce(
          'subscriptions per connection',
          Object.keys(subscriptions).length,
          limits.subscriptionsPerConnection,
        );
      } catch (error) {
        return errorsOf(engine.refuse(error));
      }
      const call = engine.prepare(payload);
      if ('errors' in call) return errorsOf(call);
      return { schema, document: call.operation.document, contextValue: call };
    },
    execute: (args) => engine.query(callOf(args)) as Promise<ExecutionResult>,
    async subscribe(args) {
      const started = await engine.subscribe(callOf(args));
      return started instanceof Subscriber ? resultsOf(started) : { errors: errorsOf(started) };
    },
    onNext: (_context, _id, _payload, _args, result) => result,
    // An error that ended a running subscription comes wrapped, and has not yet been made fit for a client.
    onError: (_context, _id, _payload, errors) =>
      errors[0]?.originalError ? engine.refuse(...errors).errors : undefined,
  });
}

function attend(socket: WebSocket, client: Client, protocol: Protocol<Client>, services: Services): void {
  const { limits, metrics, logger } = services;
  const dropIfFlooded = (): void => {
    if (socket.bufferedAmount <= MOST_UNREAD_BYTES || socket.readyState !== socket.OPEN) return;
    metrics.droppedClients.inc();
    socket.terminate();
  };
  const closed = protocol.opened(
    {
      protocol: socket.protocol,
      close: (code, reason) => socket.close(code, reason?.slice(0, 100)),
      async send(text) {
        dropIfFlooded();
        if (socket.readyState !== socket.OPEN) return;
        await sendOrDrop(
          services,
          (done) => socket.send(text, done),
          () => socket.terminate(),
        );
      },
      onMessage: (handle) =>
        socket.on('message', (data: Buffer) => {
          if (socket.readyState !== socket.OPEN) return;
          if (data.length > limits.bodyBytes) {
            socket.close(MESSAGE_TOO_BIG, new LimitError('body size', `${limits.bodyBytes} bytes`).message);
            return;
          }
          handle(data.toString()).catch((error: unknown) => {
            logger.error({}, `A WebSocket message failed: ${messageOf(error)}`);
            socket.close(CloseCode.InternalServerError, 'Internal error');
          });
        }),
    },
    client,
  );
  let answeredAt = performance.now();
  const keepAlive = setInterval(() => {
    if (performance.now() - answeredAt > 2 * KEEP_ALIVE_MS + limits.stallSeconds * 1000) socket.terminate();
    else socket.ping();
  }, KEEP_ALIVE_MS);
  socket.on('pong', () => (answeredAt = performance.now())).on('ping', dropIfFlooded);
  socket.once('close', (code, reason) => {
    clearInterval(keepAlive);
    void closed(code, String(reason));
  });
}

/** Browsers apply no CORS to a WebSocket, so the server must. */
function isAllowedOrigin({ headers: { origin, host } }: IncomingMessage, { corsOrigins }: Services): boolean {
  if (!corsOrigins || origin === undefined || corsOrigins.includes(origin)) return true;
  return URL.canParse(origin) && new URL(origin).host === host;
}

function turnAway(socket: Duplex, status: string): void {
  socket
    .on('error', () => undefined)
    .end(`HTTP/1.1 ${status}\r\nConnection: close\r\n\r\n`, () => socket.destroy());
}

/** Serves graphql-ws on the GraphQL routes. */
export function serveWebSockets(server: Server, services: Services): void {
  const { clients, engine, limits, closing } = services;
  const protocol = protocolFor(services);
  // ws cuts off a longer message with no reason given; up to here, the client is told the limit's name.
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 16 * limits.bodyBytes, handleProtocols });
  server.on('upgrade', (request, stream, head) => {
    if (!GRAPHQL_PATH.test(request.url?.split('?')[0] ?? '')) {
      turnAway(stream, '404 Not Found');
      return;
    }
    if (!isAllowedOrigin(request, services)) {
      turnAway(stream, '403 Forbidden');
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      // ws closes the socket itself after a bad frame.
      socket.on('error', () => undefined);
      const client = clients.identify(request);
      try {
        clients.admit(client);
        socket.once('close', clients.connect(client));
        attend(socket, client, protocol, services);
      } catch (error) {
        socket.close(TRY_AGAIN_LATER, engine.refuse(error).errors[0]?.message);
      }
    });
  });
  closing.addEventListener('abort', () => {
    sockets.close();
    for (const socket of sockets.clients) socket.close(GOING_AWAY, 'The server is stopping');
  });
}
