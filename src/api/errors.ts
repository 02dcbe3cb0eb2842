import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { isPassingFailure } from '../postgres/failures.js';
import { messageOf, UserError } from '../support/errors.js';
import type { Logger } from '../support/logger.js';
import { LimitError } from './limits.js';

export const DATABASE_UNAVAILABLE = 'DATABASE_UNAVAILABLE';

const MOST_ERRORS = 20;
/** graphql-js repeats a bad value in its message, however long it is. */
const LONGEST_MESSAGE = 1000;

/** An error as either executor reports it. graphql-jit's are no instances of GraphQLError. */
type Located = Partial<Pick<GraphQLError, 'locations' | 'path' | 'originalError'>>;

/** What was thrown in the first place. */
export function causeOf(error: unknown): unknown {
  const original = (error as Located | undefined)?.originalError;
  return original ? causeOf(original) : error;
}

function explain(error: unknown, logger: Logger): Pick<GraphQLFormattedError, 'message' | 'extensions'> {
  const cause = causeOf(error);
  if (cause instanceof LimitError) {
    return { message: cause.message, extensions: { code: 'LIMIT_EXCEEDED', limit: cause.limit } };
  }
  if (cause instanceof GraphQLError) {
    const code = (error instanceof GraphQLError && error.extensions.code) || 'BAD_USER_INPUT';
    return { message: messageOf(error).slice(0, LONGEST_MESSAGE), extensions: { code } };
  }
  // Before UserError, since one of these is a UserError that names the database's host.
  if (isPassingFailure(cause)) {
    const message = 'The database is unavailable or busy: try again shortly.';
    return { message, extensions: { code: DATABASE_UNAVAILABLE } };
  }
  if (cause instanceof UserError) return { message: cause.message, extensions: { code: 'BAD_USER_INPUT' } };
  logger.error({ stack: cause instanceof Error && cause.stack }, `A request failed: ${messageOf(cause)}`);
  return {
    message: "Internal error: the server's log has its cause.",
    extensions: { code: 'INTERNAL_SERVER_ERROR' },
  };
}

/** An error as a client may see it. Only words that were written for clients pass; the rest are logged. */
export function publicError(error: unknown, logger: Logger): GraphQLFormattedError {
  const { locations, path } = (error ?? {}) as Located;
  return { ...explain(error, logger), ...(locations?.length ? { locations } : {}), ...(path && { path }) };
}

/** One fault can fail every row of a list, so each is reported once. */
export function publicErrors(errors: readonly unknown[], logger: Logger): GraphQLFormattedError[] {
  const distinct = new Map<string, unknown>();
  for (const error of errors) {
    if (distinct.size < MOST_ERRORS && !distinct.has(messageOf(error))) distinct.set(messageOf(error), error);
  }
  return [...distinct.values()].map((error) => publicError(error, logger));
}
