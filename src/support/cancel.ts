import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';

/**
 * An AbortController that also aborts with its parents. Aborting it lets go of them, which
 * `AbortSignal.any` fails to do on Node 20: a parent that lives for months would keep every child.
 */
export function childOf(...parents: (AbortSignal | undefined)[]): AbortController {
  const child = new AbortController();
  setMaxListeners(0, child.signal);
  for (const parent of parents) {
    if (parent?.aborted) child.abort(parent.reason);
    if (parent === undefined || child.signal.aborted) continue;
    const abort = (): void => child.abort(parent.reason);
    parent.addEventListener('abort', abort);
    child.signal.addEventListener('abort', () => parent.removeEventListener('abort', abort));
  }
  return child;
}

const FINISHED = new Error('The work was cancelled');

/** Runs `work` under a signal that aborts with the parents, and cancels whatever it leaves running. */
export async function scoped<T>(
  parents: (AbortSignal | undefined)[],
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const scope = childOf(...parents);
  try {
    scope.signal.throwIfAborted();
    return await work(scope.signal);
  } finally {
    scope.abort(FINISHED);
  }
}

/** Waits that long, or until the signal aborts. */
export async function rest(ms: number, signal: AbortSignal): Promise<void> {
  if (ms > 0) await setTimeout(Math.ceil(ms), undefined, { signal }).catch(() => undefined);
}

/** As `rest`, but rejects with the signal's own reason, where Node's timer would wrap it. */
export async function sleep(ms: number, signal: AbortSignal): Promise<void> {
  await rest(ms, signal);
  signal.throwIfAborted();
}
