import type { Fault } from '../faults.js';

/** About 25,000 logs. A reply is held as bytes, text and objects at once, so this bounds memory. */
export const MAX_REPLY_BYTES = 16 * 2 ** 20;
export const OVERSIZED: Fault = { kind: 'size', message: 'a reply of over 16 MiB' };

export interface Message {
  readonly text: string;
  /** Its calls have the ids `firstId` and up. */
  readonly firstId: number;
  readonly count: number;
}

export interface Reply {
  readonly status: number;
  readonly body: string;
  /** The body's JSON, if it is JSON. */
  readonly json: unknown;
  readonly retryAfter?: string | undefined;
  readonly location?: string | undefined;
}

/** Carries messages to one URL. It follows no redirect, which could carry a key elsewhere. */
export interface Transport {
  /** Sends once, and calls `finish` with the outcome. Returns a function that gives the message up. */
  send(message: Message, finish: (outcome: Reply | Fault) => void): () => void;
  close(): void;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * The deadline covers the whole exchange, so a reply that trickles cannot hold it. Rejects only on abort.
 * The reply goes to `take`, which must not throw, and not through the promise: see `Exchange.answers`.
 */
export async function sendWithin<Taken>(
  transport: Transport,
  message: Message,
  { timeoutMs, signal }: { timeoutMs: number; signal: AbortSignal },
  take: (outcome: Reply | Fault) => Taken,
): Promise<Taken> {
  signal.throwIfAborted();
  const taken = await new Promise<Taken>((resolve) => {
    const finish = (outcome: Reply | Fault): void => {
      clearTimeout(deadline);
      signal.removeEventListener('abort', abort);
      if ('kind' in outcome) giveUp();
      resolve(take(outcome));
    };
    const abort = (): void => finish({ kind: 'down', message: 'cancelled' });
    const giveUp = transport.send(message, finish);
    const late: Fault = { kind: 'timeout', message: `no reply within ${timeoutMs / 1000} s` };
    const deadline = setTimeout(finish, timeoutMs, late);
    signal.addEventListener('abort', abort);
  });
  signal.throwIfAborted();
  return taken;
}
