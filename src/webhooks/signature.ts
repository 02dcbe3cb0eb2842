// The Standard Webhooks scheme, so that a receiver can verify with any of its libraries.
import { createHmac } from 'node:crypto';

export const LEAST_KEY_BYTES = 24;

/** The key in `whsec_` and base64. Nothing if the text is not that, or the key is too short. */
export function parseSecret(text: string): Buffer | undefined {
  const key = Buffer.from(/^whsec_([A-Za-z0-9+/]+={0,2})$/.exec(text)?.[1] ?? '', 'base64');
  return key.length >= LEAST_KEY_BYTES ? key : undefined;
}

/** Each key adds a signature, so that a receiver can move from one key to the next with no gap. */
export function signedHeaders(id: string, body: string, keys: readonly Buffer[]): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signatures = keys.map(
    (key) => `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  );
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    ...(keys.length > 0 && { 'webhook-signature': signatures.join(' ') }),
  };
}
