import type { ServerResponse } from 'node:http';
import type { Blockchain } from '../../src/simulator/blockchain.js';
import { type Call, errorReply, parseRequest } from '../../src/simulator/rpc/json-rpc.js';
import { listen, sendJson } from '../../src/simulator/rpc/server.js';
import type { Faults } from './faults.js';
import { FaultyNode } from './faulty-node.js';
import type { Refusal } from './refusals.js';

export { CONDUIT, type Faults, FLAKY } from './faults.js';
export { BAD_KEY, SPENT_QUOTA } from './refusals.js';

const BAD_GATEWAY_PAGE = '<html><head><title>502 Bad Gateway</title></head><body>Bad Gateway</body></html>';

/** Serves a chain as badly as asked. The same seed and the same requests, in one order, meet the same faults. */
export async function startFaultyEndpoint(chain: Blockchain, faults: Faults = {}, seed = 1) {
  const node = new FaultyNode(chain, faults, seed);
  const stats = { requests: 0, calls: {} as Record<string, number>, struck: node.struck };
  let isDown = false;
  const unanswered = new Set<ServerResponse>();

  function respond(request: Call | Call[], response: ServerResponse) {
    const refuse = ({ status, code, message }: Refusal) =>
      sendJson(response, errorReply(Array.isArray(request) ? null : request.id, code, message), status);

    if (node.faults.refuse) {
      refuse(node.faults.refuse);
    } else if (node.strikes('rateLimit')) {
      if (node.faults.retryAfter !== undefined) response.setHeader('retry-after', node.faults.retryAfter);
      refuse(node.wording.rate);
    } else if (node.strikes('badGateway')) {
      response.writeHead(502, { 'content-type': 'text/html' }).end(BAD_GATEWAY_PAGE);
    } else if (node.strikes('dropSocket')) {
      response.destroy();
    } else if (!node.strikes('hang')) {
      const { status, body } = node.answer(request);
      if (node.strikes('cutReply')) cut(response, body);
      else sendJson(response, body, status);
    }
  }

  /** By turns: a proxy that passes on half a body as whole, and a connection that breaks in the middle. */
  function cut(response: ServerResponse, body: string) {
    const half = body.slice(0, body.length >> 1);
    if (node.struck.cutReply! % 2 === 1) return sendJson(response, half);
    response.writeHead(200, {
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(body),
    });
    response.write(half, () => response.destroy());
  }

  function handle(body: string, response: ServerResponse) {
    if (isDown) return void response.destroy();
    unanswered.add(response.once('close', () => unanswered.delete(response)));
    stats.requests++;
    const request = parseRequest(body);
    if (request === undefined) return sendJson(response, errorReply(null, -32700, 'parse error'));
    for (const { method } of [request].flat()) stats.calls[method] = (stats.calls[method] ?? 0) + 1;
    if (node.faults.latency) setTimeout(respond, node.faults.latency, request, response).unref();
    else respond(request, response);
  }

  const server = await listen(0, handle);

  return {
    url: server.url,
    /** Requests and calls received, answered or not, and how often each fault struck. */
    stats,
    /** Changes these faults and keeps the others. `undefined` lifts one. */
    set(changes: Faults) {
      node.faults = { ...node.faults, ...changes };
    },
    /** Lifts every fault. */
    heal() {
      node.faults = {};
    },
    /** Hangs up on every request, old and new. It keeps its port, which another test's server could take before `up`. */
    down() {
      isDown = true;
      for (const response of unanswered) response.destroy();
    },
    up() {
      isDown = false;
    },
    close: server.close,
  };
}
