import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { eventually } from '../support/cli.js';

export const SECRET = `whsec_${Buffer.alloc(32, 7).toString('base64')}`;
/** Stands in every URL, for tests to look for where it must not be. */
export const TOKEN = 'T0KEN-in-the-path';

export interface Received {
  url: string;
  headers: IncomingHttpHeaders;
  body: string;
  at: number;
}

type Answer = (response: ServerResponse) => void;

export const status =
  (code: number, headers = {}): Answer =>
  (response) =>
    void response.writeHead(code, headers).end(`No such hook: ${response.req.url}`);
export const hang: Answer = () => {};

export function signatureOf({ headers, body }: Received, secret = SECRET) {
  const hmac = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64'));
  return `v1,${hmac.update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`).digest('base64')}`;
}

/** A server on loopback. It gives the answers in `first`, one for each request, and then `answer`. */
export async function startReceiver(...first: Answer[]) {
  const requests: Received[] = [];
  const server = createServer((request, response) => {
    text(request).then(
      (body) => {
        requests.push({ url: request.url!, headers: request.headers, body, at: performance.now() });
        (first.shift() ?? receiver.answer)(response);
      },
      () => {},
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const receiver = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/${TOKEN}`,
    answer: status(204),
    requests,
    messages: () => requests.map(({ body }) => JSON.parse(body)),
    /** A short name for each request so far: `day 2`, or `alert` and its block. */
    names: () =>
      receiver
        .messages()
        .map(({ type, data }) =>
          type === 'day.started' ? `day ${data.number}` : `alert ${data.blockNumber}`,
        ),
    /** Messages come in order, so once this one is here, whatever has not come before it never will. */
    async until(name: string) {
      await eventually(() => expect(receiver.names()).toContain(name));
      return receiver.names();
    },
    count: (least: number) => eventually(() => expect(requests.length).toBeGreaterThanOrEqual(least)),
  };
  return receiver;
}
