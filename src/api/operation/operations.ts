import { type DocumentNode, GraphQLError, parse } from 'graphql';
import { LRUCache } from 'lru-cache';
import { causeOf } from '../errors.js';
import { LimitError, type Limits } from '../limits.js';
import { Operation } from './operation.js';
import { InvalidRequest } from './validate.js';
import type { ExecutableSchema, Variables } from './variables.js';

/** What a client sends, by any transport. */
export interface GraphQLRequest {
  readonly query: string;
  readonly operationName?: string | null | undefined;
  readonly variables?: Variables | null | undefined;
}

/** An operation with its variables, ready to run. */
export interface Call {
  readonly operation: Operation;
  readonly variables: Variables;
}

/** In characters of source. Parsed and compiled, an operation takes some hundred times as many bytes. */
const CACHE = { max: 1000, maxSize: 400_000, maxEntrySize: 100_000 };

/** Turns requests into calls, and remembers the operations that clients repeat. */
export class Operations {
  private readonly cache = new LRUCache<string, Operation>({
    ...CACHE,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(
    private readonly schema: ExecutableSchema,
    private readonly limits: Limits,
  ) {}

  /** Gives the call, or else all that is wrong with the request. */
  prepare({
    query,
    operationName,
    variables,
  }: GraphQLRequest): Call | { readonly errors: readonly unknown[] } {
    const name = operationName || undefined;
    const key = JSON.stringify(name ?? '') + query;
    try {
      let operation = this.cache.get(key);
      if (!operation)
        this.cache.set(key, (operation = new Operation(this.schema, this.parse(query), name, this.limits)));
      return { operation, variables: operation.bind(variables ?? {}) };
    } catch (error) {
      const errors = error instanceof InvalidRequest ? error.errors : [error];
      // Parsing and checking recurse, and a value that is nested thousands deep exhausts the stack.
      const isTooDeep = errors.some((each) => causeOf(each) instanceof RangeError);
      return { errors: isTooDeep ? [new LimitError('depth', this.limits.depth)] : errors };
    }
  }

  private parse(query: string): DocumentNode {
    try {
      return parse(query, { maxLexicalTokens: this.limits.tokens });
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      if (error.message.includes(`${this.limits.tokens} tokens`))
        throw new LimitError('tokens', this.limits.tokens);
      error.extensions.code = 'GRAPHQL_PARSE_FAILED';
      throw error;
    }
  }
}
