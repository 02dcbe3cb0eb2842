// Server-sent events, in the "distinct connections" mode of the GraphQL over SSE protocol.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FormattedExecutionResult } from 'graphql';
import type { Call } from '../operation/operations.js';
import { Subscriber } from '../subscriptions/subscriber.js';
import { type Received, requestOf } from './messages.js';
import { KEEP_ALIVE_MS, sendOrDrop, type Services } from './services.js';

class EventStream {
  constructor(
    private readonly response: ServerResponse,
    private readonly services: Services,
  ) {
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-cache',
      // Or nginx holds the events back.
      'x-accel-buffering': 'no',
    });
    response.write(':\n\n');
    const keepAlive = setInterval(() => void this.write(':\n\n'), KEEP_ALIVE_MS);
    response.once('close', () => clearInterval(keepAlive));
  }

  /** A browser's EventSource gives the last `id` back when it reconnects. */
  send(result: FormattedExecutionResult, id?: string): Promise<void> {
    return this.write(
      `event: next\ndata: ${JSON.stringify(result)}\n${id === undefined ? '' : `id: ${id}\n`}\n`,
    );
  }

  async complete(): Promise<void> {
    await this.write('event: complete\ndata:\n\n');
    this.response.end();
  }

  private async write(text: string): Promise<void> {
    const { response } = this;
    if (response.destroyed || response.writableEnded) return;
    await sendOrDrop(
      this.services,
      (done) => response.write(text, done),
      () => response.destroy(),
    );
  }
}

async function follow(
  call: Call,
  request: IncomingMessage,
  response: ServerResponse,
  services: Services,
): Promise<void> {
  const { engine, clients, closing } = services;
  // Its `close` has passed, and would never count it out again.
  if (response.destroyed) return;
  response.once('close', clients.connect(clients.identify(request)));
  const stream = new EventStream(response, services);
  const subscriber = await engine.subscribe(call, request.headersDistinct['last-event-id']?.[0] || undefined);
  if (subscriber instanceof Subscriber) {
    // With no `complete`, so that the client comes back.
    const hangUp = (): void => void response.destroy();
    closing.addEventListener('abort', hangUp);
    response.once('close', () => void subscriber.return());
    try {
      if (response.closed) await subscriber.return();
      for await (const { result, id } of subscriber) await stream.send(result, id);
    } catch (error) {
      await stream.send(engine.refuse(error));
    }
    closing.removeEventListener('abort', hangUp);
  } else {
    await stream.send(subscriber);
  }
  await stream.complete();
}

/** Answers a request that asks for an event stream, and tells whether it was one. */
export async function answerWithEvents(
  received: Received,
  response: ServerResponse,
  services: Services,
): Promise<boolean> {
  const { accept = '' } = received.request.headers;
  // Apollo explains a malformed request, and answers a persisted query.
  const parameters = accept.includes('text/event-stream') && requestOf(received);
  if (!parameters) return false;
  const call = services.engine.prepare(parameters);
  if (!('errors' in call) && call.operation.isSubscription) {
    await follow(call, received.request, response, services);
    return true;
  }
  // Some clients offer both for every operation, and a query is better off as JSON.
  if (accept.includes('json')) return false;
  const result = 'errors' in call ? call : await services.engine.query(call);
  const stream = new EventStream(response, services);
  await stream.send(result);
  await stream.complete();
  return true;
}
