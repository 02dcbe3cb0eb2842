/**
 * A failure that the user can act on. Its message names the cause and the next step, holds no secret,
 * and is printed as it is, with no stack trace.
 */
export class UserError extends Error {
  override readonly name: string = 'UserError';
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  // Node reports a refused connection to a name with several addresses as an AggregateError with no text.
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node's system errors and PostgreSQL's errors carry. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
