// The query whose answer goes with each new day. This module loads the API, so import it only when one is set.
import { publicErrors } from '../api/errors.js';
import { DEFAULT_LIMITS } from '../api/limits.js';
import { Operations } from '../api/operation/operations.js';
import { ExecutableSchema } from '../api/operation/variables.js';
import { withContext } from '../api/request/context.js';
import type { Extension } from '../api/schema/resolvers.js';
import { schemaOf } from '../api/schema/schema.js';
import type { Model } from '../model/model.js';
import { isPassingFailure } from '../postgres/failures.js';
import { UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { printable } from '../support/printable.js';
import type { DailyQuery } from './webhook.js';

interface Setting {
  readonly model: Model;
  readonly extension: Extension | undefined;
  readonly dailyPool: bigint;
  readonly logger: Logger;
}

/** It fails at once for a query that the API would refuse. */
export function prepareDailyQuery(
  query: string,
  { model, extension, dailyPool, logger }: Setting,
): DailyQuery {
  const limits = DEFAULT_LIMITS;
  const call = new Operations(new ExecutableSchema(schemaOf(model, extension)), limits).prepare({ query });
  if ('errors' in call) {
    const cause = printable(publicErrors(call.errors, logger)[0]?.message ?? '');
    throw new UserError(`The query of WEBHOOK_QUERY cannot be run (${cause}): try it in GraphiQL.`);
  }
  if (call.operation.isSubscription)
    throw new UserError('WEBHOOK_QUERY names a subscription: write it as a query.');

  return (reader, block) =>
    withContext({ reader, limits, dailyPool }, async (context) => {
      const { data, errors } = await call.operation.run(call.variables, await context.withHeadAt(block));
      const { failure } = context;
      // The message waits for a database that is away. Any other failure is the answer.
      if (failure && isPassingFailure(failure)) throw failure;
      if (failure) return { data: null, errors: publicErrors([failure], logger) };
      return errors ? { data, errors: publicErrors(errors, logger) } : { data };
    });
}
