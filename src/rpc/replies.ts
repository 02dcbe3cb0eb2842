import type { EndpointUrl } from './endpoint-url.js';
import type { Fault } from './faults.js';
import { isRecord } from './values.js';
import { kindOf, limitIn } from './refusals.js';
import type { Reply } from './transport/transport.js';

/** Enough for any refusal, and little enough to match patterns against. */
const MAX_REFUSAL_LENGTH = 2_000;
const LEFT_OUT: Answer = { fault: { kind: 'invalid', message: 'the reply left the call out' } };

export type Answer = { readonly result: unknown; readonly fault?: undefined } | { readonly fault: Fault };

/**
 * Matches a reply to calls with the ids `firstId` and up: by id, never by position. Gives one fault if the
 * request failed as a whole. The body counts whatever the status, as refusals come under 200, 400, 413 and 500.
 */
export function readAnswers(
  reply: Reply,
  firstId: number,
  count: number,
  url: EndpointUrl,
): Answer[] | Fault {
  const { json, status, location } = reply;
  if (status >= 300 && status < 400 && location) return url.redirect(status, location);
  const items = (Array.isArray(json) ? (json as unknown[]) : [json]).filter(isRecord);
  const errorOf = (item: Record<string, unknown>): Fault => refusal(status, item.error, url);

  // An oversized batch gets one error: bare, or alone in an array under the first call's id.
  const [first] = items;
  if (items.length === 1 && first?.error != null) {
    const fault = errorOf(first);
    if (count === 1 || first.id == null || !Array.isArray(json) || fault.kind === 'batch') return fault;
  }

  const answers = new Array<Answer>(count).fill(LEFT_OUT);
  let matched = false;
  for (const item of items) {
    const index = Number(item.id ?? NaN) - firstId;
    if (answers[index] !== LEFT_OUT) continue;
    if (item.error != null) answers[index] = { fault: errorOf(item) };
    else if (item.result !== undefined) answers[index] = { result: item.result };
    else continue;
    matched = true;
  }
  if (matched) return answers;
  return first?.error != null ? errorOf(first) : notJsonRpc(reply, url);
}

function refusal(status: number, error: unknown, url: EndpointUrl): Fault {
  const { code, message } = isRecord(error) ? error : { code: undefined, message: error };
  const text = typeof message === 'string' ? message : JSON.stringify(error);
  const start = text.slice(0, MAX_REFUSAL_LENGTH);
  const kind = kindOf({ status, code: typeof code === 'number' ? code : undefined, text: start });
  return { kind, message: url.quote(text), limit: limitIn(start) };
}

function notJsonRpc({ status, body }: Reply, url: EndpointUrl): Fault {
  if (status < 300 && /^\s*([[{<]|null|$)/.test(body)) {
    return { kind: 'invalid', message: 'the reply is cut short, or is not JSON-RPC' };
  }
  // A page's markup says nothing of the call, and its words would match by chance.
  const fault = refusal(status, /^\s*</.test(body) ? '' : body, url);
  return { ...fault, message: `HTTP ${status} ${fault.message}`.trim() + url.route };
}
