// Answers one query with no server, for the command line.
import type { GraphQLSchema } from 'graphql';
import type { Database } from '../postgres/database.js';
import { UserError } from '../support/errors.js';
import { LARGEST_INT } from '../support/integer.js';
import { causeOf, publicErrors } from './errors.js';
import { DEFAULT_LIMITS } from './limits.js';
import { type Call, type GraphQLRequest, Operations } from './operation/operations.js';
import { Table } from './operation/table.js';
import { ExecutableSchema } from './operation/variables.js';
import { WrittenJson } from './operation/written-json.js';
import { RequestContext } from './request/context.js';
import { Pager } from './request/pager.js';
import type { Logger } from '../support/logger.js';

/** Whoever has the database needs no guarding from their own query. */
const LIMITS = { ...DEFAULT_LIMITS, rows: LARGEST_INT, sqlMilliseconds: LARGEST_INT };

export interface Page {
  readonly data: Readonly<Record<string, unknown>>;
  /** The root field that is being read to its end, if one is. */
  readonly list: string | undefined;
}

export class LocalQuery {
  private readonly call: Call;

  constructor(
    private readonly schema: GraphQLSchema,
    request: GraphQLRequest,
    private readonly logger: Logger,
  ) {
    const call = new Operations(new ExecutableSchema(schema), LIMITS).prepare(request);
    if ('errors' in call) throw this.failure(call.errors);
    if (call.operation.isSubscription)
      throw new UserError('A subscription needs a server: run `loomdex serve`, or send a query.');
    this.call = call;
  }

  table(): Table {
    return new Table(this.schema, this.call);
  }

  /** The answer or, with `isWhole`, one for each page of its root list. All come from one snapshot. */
  async *pages(reader: Database, dailyPool: bigint, isWhole: boolean): AsyncGenerator<Page> {
    const pager = isWhole ? new Pager() : undefined;
    const context = new RequestContext({ reader, limits: LIMITS, dailyPool }, pager);
    try {
      do {
        context.startOver();
        const { data, errors } = await this.call.operation.run(this.call.variables, context);
        if (context.failure) throw context.failure;
        if (errors) throw this.failure(errors);
        if (pager && pager.list === undefined) {
          throw new UserError(
            'Only a list of entities or of their aggregates at the top of a query can be read to its end: ask for one, as in `{ submissions(where: { node: 1 }) { id } }`.',
          );
        }
        yield {
          data: (data instanceof WrittenJson ? data.toJSON() : data) as Page['data'],
          list: pager?.list,
        };
      } while (pager?.hasMore);
    } finally {
      context.close();
    }
  }

  private failure(errors: readonly unknown[]): UserError {
    const lines = publicErrors(errors, this.logger).map(({ message, locations: [at] = [] }) =>
      at ? `Line ${at.line}, column ${at.column}: ${message}` : message,
    );
    return new UserError(lines.join('\n'), { cause: causeOf(errors[0]) });
  }
}
