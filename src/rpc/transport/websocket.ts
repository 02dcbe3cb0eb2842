import { WebSocket } from 'ws';
import { codeOf } from '../../support/errors.js';
import type { EndpointUrl } from '../endpoint-url.js';
import type { Fault } from '../faults.js';
import { isRecord } from '../values.js';
import { readResponse } from './http.js';
import { agentFor } from './proxy.js';
import {
  MAX_REPLY_BYTES,
  type Message,
  OVERSIZED,
  parseJson,
  type Reply,
  type Transport,
} from './transport.js';

const HANDSHAKE_MS = 10_000;
/** A socket that has not answered one ping by the next is taken for dead. Pings also keep gateways from closing it. */
const PING_EVERY_MS = 20_000;

interface Pending extends Message {
  finish(outcome: Reply | Fault): void;
}

export interface SocketEvents {
  /** The `result` of a subscription's notification. */
  onNotification(result: unknown): void;
  /** The socket has gone, and its subscriptions with it. */
  onClose(): void;
}

/** All messages share one socket, which the first message opens, and the first after a failure opens again. */
export class WebSocketTransport implements Transport {
  #socket: WebSocket | undefined;
  readonly #pending = new Set<Pending>();

  constructor(
    private readonly url: EndpointUrl,
    private readonly events: SocketEvents,
  ) {}

  send(message: Message, finish: Pending['finish']): () => void {
    const pending = { ...message, finish };
    this.#pending.add(pending);
    this.#socket ??= this.#open();
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(message.text);
    return () => this.#pending.delete(pending);
  }

  close(): void {
    this.#socket?.terminate();
  }

  #open(): WebSocket {
    const socket = new WebSocket(this.url.target, {
      agent: agentFor(this.url),
      headers: this.url.headers,
      handshakeTimeout: HANDSHAKE_MS,
      maxPayload: MAX_REPLY_BYTES,
    });
    let heartbeat: NodeJS.Timeout | undefined;
    let isAlive = true;
    const end = (outcome: Reply | Fault): void => {
      if (this.#socket !== socket) return;
      this.#socket = undefined;
      clearInterval(heartbeat);
      socket.terminate();
      for (const pending of [...this.#pending]) this.#settle(pending, outcome);
      this.events.onClose();
    };
    const broken = (error: unknown): void =>
      end(codeOf(error) === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' ? OVERSIZED : this.url.outage(error));
    const ping = (): void => {
      if (!isAlive) {
        broken('the socket has gone quiet');
        return;
      }
      isAlive = false;
      socket.ping();
    };
    return socket
      .on('open', () => {
        heartbeat = setInterval(ping, PING_EVERY_MS).unref();
        for (const { text } of this.#pending) socket.send(text);
      })
      .on('pong', () => (isAlive = true))
      .on('message', (data: Buffer) => {
        isAlive = true;
        this.#receive(data.toString());
      })
      .on('unexpected-response', (_request, response) => readResponse(response, end, broken))
      .on('error', broken)
      .on('close', (code) => broken(`the socket was closed with code ${code}`));
  }

  #receive(body: string): void {
    const json = parseJson(body);
    if (isRecord(json) && json.method === 'eth_subscription') {
      if (isRecord(json.params)) this.events.onNotification(json.params.result);
      return;
    }
    const reply = { status: 200, body, json };
    const id = [json]
      .flat()
      .filter(isRecord)
      .find((item) => item.id != null)?.id;
    if (id === undefined) {
      this.#receiveWithoutId(reply);
      return;
    }
    const owner = [...this.#pending].find(
      ({ firstId, count }) => Number(id) >= firstId && Number(id) < firstId + count,
    );
    if (owner) this.#settle(owner, reply);
  }

  /** It is most likely the refusal of the largest batch. Among single calls it could be any one's, so all are lost. */
  #receiveWithoutId(reply: Reply): void {
    const [largest, ...others] = [...this.#pending].sort((a, b) => b.count - a.count);
    if (!largest) return;
    if (largest.count > 1 || others.length === 0) this.#settle(largest, reply);
    else for (const pending of [largest, ...others]) this.#settle(pending, this.url.outage(reply.body));
  }

  #settle(pending: Pending, outcome: Reply | Fault): void {
    this.#pending.delete(pending);
    pending.finish(outcome);
  }
}
