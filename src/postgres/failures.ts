import { codeOf, messageOf, UserError } from '../support/errors.js';

/** The database cannot be used now, and may be later. */
export class DatabaseUnavailable extends UserError {}

const NETWORK_CODES =
  /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN|ENOENT)$/;

/** Connection lost, out of disk or memory, shut down, an I/O error, an idle time-out, read-only for now, a deadlock. */
const PASSING_STATES = /^(08...|53...|57P0.|58...|25P03|25006|40001|40P01)$/;

/** pg and TypeORM give these no code. */
const LOST_CONNECTION =
  /^Connection terminated|timeout exceeded when trying to connect|is not queryable|[Qq]uery runner (was )?already released/;

/** Whether waiting can cure an error from the database. */
export function isPassingFailure(error: unknown): boolean {
  const code = codeOf(error) ?? '';
  return (
    error instanceof DatabaseUnavailable ||
    // A missing file has the code of a missing socket, but names a path.
    (NETWORK_CODES.test(code) && !(error instanceof Error && 'path' in error)) ||
    PASSING_STATES.test(code) ||
    LOST_CONNECTION.test(messageOf(error))
  );
}
