import { fileURLToPath } from 'node:url';
import { messageOf, UserError } from '../support/errors.js';

/** The engine's own files: src/, or the same in dist/. */
const ENGINE = fileURLToPath(new URL('..', import.meta.url));

/** The innermost place in a stack that is neither the engine's nor a library's. */
function placeIn(error: unknown): string | undefined {
  const frames = (error instanceof Error ? error.stack : undefined)?.matchAll(
    /^\s+at (?:.*\()?(?:async )?(\S.*?:\d+):\d+\)?$/gm,
  );
  return [...(frames ?? [])]
    .map(([, place = '']) =>
      place.startsWith('file:') ? decodeURIComponent(place.slice('file://'.length)) : place,
    )
    .find(
      (place) => !place.startsWith(ENGINE) && !place.startsWith('node:') && !place.includes('/node_modules/'),
    );
}

/** Whether an error is a handler's mistake, and not the chain's, the database's or a request to stop. */
export function isMistake(error: unknown): boolean {
  return !(error instanceof UserError) && !(error instanceof Error && error.name === 'AbortError');
}

/** A handler threw while it was mapping a block. */
export class HandlerFailed extends UserError {
  constructor(
    { message, cause }: UserError,
    readonly block: number,
  ) {
    super(message, { cause });
  }
}

/** `what` names the handler, and `where` what it was handling. */
export function handlerError(error: unknown, what: string, where: string): UserError {
  const place = placeIn(error);
  return new UserError(
    `${what} failed${place === undefined ? '' : ` at ${place}`}, ${where}: ${messageOf(error)}. ` +
      'Nothing of that block was stored: fix the handler, and start again.',
    { cause: error },
  );
}
