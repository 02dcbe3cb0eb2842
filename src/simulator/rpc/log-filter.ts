import type { Sent } from '../types.js';
import { type Backend, blockNumberOf, blockWithHash, hexOf, RpcError } from './parameters.js';
import { logJson } from './replies.js';

/** Well under the longest string that V8 can hold. */
const MOST_LOGS = 250_000;

type Test = (value: string | undefined) => boolean;

/** A filter's address or topic: one value, any of a list, or anything at all. */
function anyOf(wanted: unknown, bytes: number): Test {
  const values = [wanted ?? []].flat().map((value) => hexOf(value, bytes));
  return (value) => values.length === 0 || (value !== undefined && values.includes(value));
}

function rangeOf(backend: Backend, filter: Record<string, unknown>): [number, number] {
  if (filter.blockHash != null) {
    const block = blockWithHash(backend, filter.blockHash);
    if (block === undefined) throw new RpcError('unknown block');
    return [block, block];
  }
  const from = blockNumberOf(backend, filter.fromBlock);
  const to = blockNumberOf(backend, filter.toBlock);
  if (from > to || to > backend.head) throw new RpcError('invalid block range params');
  return [from, to];
}

/** The result of `eth_getLogs`, as text. */
export function logsJson(backend: Backend, filter: Record<string, unknown>): string {
  const { chain } = backend;
  const address = anyOf(filter.address, 20);
  const topics = Array.isArray(filter.topics) ? filter.topics.map((topic) => anyOf(topic, 32)) : [];
  const mayMatch = (action: Sent): boolean =>
    address(chain.contractOf(action)) && (topics[0]?.(chain.topicOf(action)) ?? true);

  const found: string[] = [];
  for (const block of chain.ledger.between(...rangeOf(backend, filter))) {
    if (!block.actions.some(mayMatch)) continue;
    for (const entry of chain.entriesOf(block)) {
      const log = mayMatch(entry.action) ? chain.logOf(entry) : undefined;
      if (log === undefined || log.topics.length < topics.length) continue;
      if (topics.every((test, index) => test(log.topics[index]))) found.push(logJson(chain, entry, log));
    }
    if (found.length > MOST_LOGS) throw new RpcError(`logs matched by query exceeds limit of ${MOST_LOGS}`);
  }
  return `[${found.join(',')}]`;
}
