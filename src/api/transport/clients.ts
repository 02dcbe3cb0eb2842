import type { IncomingMessage } from 'node:http';
import { BlockList, isIP, type Socket } from 'node:net';
import { LRUCache } from 'lru-cache';
import { enforce, LimitError, type Limits } from '../limits.js';

export const DEFAULT_CLIENT_LIMITS = { requestsPerSecond: 100, connectionsPerClient: 100 };

/** A client may send this many seconds' worth of requests at once, as a page does when it loads. */
const BURST_SECONDS = 2;
const MOST_REMEMBERED = 100_000;

const PRIVATE_NETWORKS = new BlockList();
for (const network of [
  '127.0.0.0/8',
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '::1/128',
  'fc00::/7',
]) {
  const [address = '', bits] = network.split('/');
  PRIVATE_NETWORKS.addSubnet(address, Number(bits), isIP(address) === 6 ? 'ipv6' : 'ipv4');
}

/** An address with no port and no brackets, which some proxies add. */
function bare(address: string): string {
  return address
    .trim()
    .replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3')
    .replace(/^::ffff:(?=\d+\.)/i, '');
}

/** One IPv6 customer has a whole /64 to pick addresses from. */
function networkOf(address: string): string {
  if (isIP(address) !== 6) return address.slice(0, 64);
  const [left = [], right = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...left, ...Array<string>(8 - left.length - right.length).fill('0'), ...right];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16))
    .join(':');
}

export interface Client {
  readonly key: string;
  /** 0 for no limit. */
  readonly requestsPerSecond: number;
  readonly mostConnections: number;
}

/** Tells clients apart, and holds each to its share. */
export class Clients {
  /** Open WebSockets and event streams. */
  connections = 0;
  private readonly connectionsOf = new Map<string, number>();
  private readonly direct = new WeakMap<Socket, Client>();
  private readonly buckets = new LRUCache<string, { tokens: number; at: number }>({ max: MOST_REMEMBERED });

  constructor(
    private readonly limits: Limits,
    private readonly trustedProxies: number,
  ) {}

  identify({ socket, headers }: IncomingMessage): Client {
    if (this.trustedProxies > 0) {
      // Each proxy appends the address that it saw. All that stands before ours is the client's own word.
      const [forwarded] = String(headers['x-forwarded-for'] ?? '')
        .split(',')
        .slice(-this.trustedProxies);
      return this.clientAt(bare(forwarded || (socket.remoteAddress ?? '')));
    }
    const client = this.direct.get(socket) ?? this.clientAt(bare(socket.remoteAddress ?? ''));
    this.direct.set(socket, client);
    return client;
  }

  private clientAt(address: string): Client {
    // With no proxy declared, a private address is the operator's own script, or a proxy with everyone behind it.
    const isExempt =
      this.trustedProxies === 0 && PRIVATE_NETWORKS.check(address, isIP(address) === 6 ? 'ipv6' : 'ipv4');
    const limitOf = (name: keyof typeof DEFAULT_CLIENT_LIMITS): number =>
      this.limits[name] ?? (isExempt ? 0 : DEFAULT_CLIENT_LIMITS[name]);
    return {
      key: networkOf(address),
      requestsPerSecond: limitOf('requestsPerSecond'),
      mostConnections: limitOf('connectionsPerClient'),
    };
  }

  /** Counts one request, or throws if the client is going too fast. */
  admit({ key, requestsPerSecond }: Client): void {
    if (requestsPerSecond === 0) return;
    const [at, capacity] = [performance.now(), requestsPerSecond * BURST_SECONDS];
    const last = this.buckets.get(key) ?? { tokens: capacity, at };
    const tokens = Math.min(capacity, last.tokens + ((at - last.at) / 1000) * requestsPerSecond);
    if (tokens < 1) throw new LimitError('requests a second', requestsPerSecond);
    this.buckets.set(key, { tokens: tokens - 1, at });
  }

  /** Counts one lasting connection, or throws. Call what it gives once, when the connection has closed. */
  connect({ key, mostConnections }: Client): () => void {
    enforce('connections', this.connections + 1, this.limits.connections);
    enforce('connections per client', (this.connectionsOf.get(key) ?? 0) + 1, mostConnections || Infinity);
    const count = (change: number): void => {
      const own = (this.connectionsOf.get(key) ?? 0) + change;
      this.connections += change;
      if (own > 0) this.connectionsOf.set(key, own);
      else this.connectionsOf.delete(key);
    };
    count(1);
    return () => count(-1);
  }
}
