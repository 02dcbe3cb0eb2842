import { UserError } from '../support/errors.js';

/** What one client may ask of the server. docs/querying/limits.md explains each. */
export interface Limits {
  readonly bodyBytes: number;
  readonly tokens: number;
  readonly depth: number;
  readonly aliases: number;
  readonly filterSize: number;
  readonly rows: number;
  readonly sqlMilliseconds: number;
  /** 0 turns it off. If unset, a default holds, but not for clients on a private network: see clients.ts. */
  readonly requestsPerSecond?: number | undefined;
  readonly connections: number;
  /** As `requestsPerSecond`. */
  readonly connectionsPerClient?: number | undefined;
  readonly subscriptions: number;
  readonly subscriptionsPerConnection: number;
  /** How long a client may leave a message unread before it is dropped. */
  readonly stallSeconds: number;
}

export const DEFAULT_LIMITS = {
  bodyBytes: 1_000_000,
  tokens: 25_000,
  depth: 20,
  aliases: 1000,
  filterSize: 1000,
  rows: 100_000,
  sqlMilliseconds: 2000,
  connections: 5000,
  subscriptions: 10_000,
  subscriptionsPerConnection: 100,
  stallSeconds: 30,
} as const satisfies Limits;

const ADVICE = {
  'body size': 'send fewer bytes',
  tokens: 'split the query, or send fewer values',
  depth: 'nest less deeply',
  aliases: 'split the query',
  fields: 'ask for fewer fields, counting each use of a fragment',
  'repeated fields': 'ask for each field once',
  'filter size': 'use fewer conditions, or `_in` in place of `or`',
  'child filter depth': 'nest fewer child filters',
  aggregates: 'ask for fewer figures at once',
  rows: 'lower `first`, and page through the rest',
  'SQL time': 'narrow the filter, or ask for less at once',
  'requests a second': 'slow down',
  connections: 'try again later',
  'connections per client': 'share one connection between subscriptions',
  subscriptions: 'try again later',
  'subscriptions per connection': 'end one of them first',
};

export type LimitName = keyof typeof ADVICE;

export class LimitError extends UserError {
  constructor(
    readonly limit: LimitName,
    most: number | string,
  ) {
    super(`The request is over the ${limit} limit of ${most}: ${ADVICE[limit]}.`);
  }
}

export function enforce(limit: LimitName, amount: number, most: number): void {
  if (amount > most) throw new LimitError(limit, most);
}

/** An object is checked against every field of its type, and a filter has hundreds. */
const OBJECT_SIZE = 5;

/** What a value from a client counts for, in tokens. */
export function sizeOf(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 1;
  return Object.values(value).reduce((size: number, item) => size + sizeOf(item), OBJECT_SIZE);
}
