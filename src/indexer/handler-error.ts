import { fileURLToPath } from 'node:url';
import { ViewMissing } from '../chain/views.js';
import { messageOf, UserError } from '../support/errors.js';
import { sourceOf } from '../support/source-maps.js';

/** The engine's own files: src/, or the same in dist/. */
const ENGINE = fileURLToPath(new URL('..', import.meta.url));

/** The innermost place in a stack that is neither the engine's nor a library's. */
function placeIn(error: unknown): string | undefined {
  const frames = (error instanceof Error ? error.stack : undefined)?.matchAll(
    /^\s+at (?:.*\()?(?:async )?(\S.*?:\d+):\d+\)?$/gm,
  );
  const places = [...(frames ?? [])].map(([, place = '']) =>
    place.startsWith('file:') ? decodeURIComponent(place.slice('file://'.length)) : place,
  );
  return (
    sourceOf(error) ??
    places.find(
      (place) => !place.startsWith(ENGINE) && !place.startsWith('node:') && !place.includes('/node_modules/'),
    )
  );
}

/** Whether an error is a handler's mistake, and not the chain's, the database's or a request to stop. */
export function isMistake(error: unknown): boolean {
  // The engine tells its own errors apart by their class, so only a plain one can be a handler's.
  if (error instanceof UserError)
    return error instanceof ViewMissing || (error.constructor === UserError && sourceOf(error) !== undefined);
  return !(error instanceof Error && error.name === 'AbortError');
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

/** `what` names the handler, and `where` what it was handling. `origin` places an error that has no frame of it. */
export function handlerError(error: unknown, what: string, where: string, origin?: Error): UserError {
  const place = placeIn(error) ?? placeIn(origin);
  return new UserError(
    `${what} failed${place === undefined ? '' : ` at ${place}`}, ${where}: ${messageOf(error).replace(/\.$/, '')}. ` +
      'Nothing of that block was stored: fix the handler, and start again.',
    { cause: error },
  );
}
