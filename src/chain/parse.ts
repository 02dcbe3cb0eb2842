import { asBytes, asList, asNumber, asRecord } from '../rpc/values.js';
import { LARGEST_INT } from '../support/integer.js';
import type { Header, LogQuery, RawLog } from './types.js';

export const NOT_ASKED_FOR = 'the reply holds a log that was not asked for';

/** A header with the bloom filter of its block's logs, if the node gave one. */
export interface Block {
  readonly header: Header;
  readonly bloom: string | undefined;
}

export function parseBlock(value: unknown): Block {
  const block = asRecord(value, 'a block');
  const header = {
    number: asNumber(block.number, "a block's number", LARGEST_INT),
    hash: asBytes(block.hash, "a block's hash", 32),
    parentHash: asBytes(block.parentHash, "a block's parentHash", 32),
    timestamp: asNumber(block.timestamp, "a block's timestamp"),
  };
  const bloom = block.logsBloom == null ? undefined : asBytes(block.logsBloom, "a block's logsBloom", 256);
  return { header, bloom };
}

/** The logs of a reply, once each and in chain order, without those marked as removed. */
export function parseLogs(value: unknown, query: Pick<LogQuery, 'addresses' | 'topics'>): RawLog[] {
  const logs: RawLog[] = [];
  for (const item of asList(value, 'the result')) {
    const log = asRecord(item, 'a log');
    if (log.removed !== true) logs.push(parseLog(log, query, logs.at(-1)));
  }
  return inOrder(logs);
}

/** Sorts logs and drops repeats. Throws if they cannot all be of one branch. */
export function inOrder(logs: RawLog[]): RawLog[] {
  logs.sort((a, b) => a.blockNumber - b.blockNumber || a.logIndex - b.logIndex);
  return logs.filter((log, index) => !repeats(log, logs[index - 1]));
}

// Logs wait for their senders, and each string that they hold is copied by the garbage collector meanwhile.
// So a value that the query or the log before already has is taken from there, which also spares checking it.
function parseLog(
  log: Record<string, unknown>,
  query: Pick<LogQuery, 'addresses' | 'topics'>,
  before: RawLog | undefined,
): RawLog {
  const topics = asList(log.topics, "a log's topics");
  if (topics.length === 0) throw new Error(NOT_ASKED_FOR);
  return {
    address: asOneOf(log.address, query.addresses),
    topics: topics.map((topic, i) =>
      i === 0 ? asOneOf(topic, query.topics) : asWord(topic, "a log's topic", before?.topics[i]),
    ),
    data: asBytes(log.data, "a log's data"),
    blockNumber: asNumber(log.blockNumber, "a log's blockNumber", LARGEST_INT),
    blockHash: asWord(log.blockHash, "a log's blockHash", before?.blockHash),
    logIndex: asNumber(log.logIndex, "a log's logIndex", LARGEST_INT),
    transactionHash: asWord(log.transactionHash, "a log's transactionHash", before?.transactionHash),
    blockTimestamp: timeOrNothing(log.blockTimestamp),
  };
}

/** The field is optional, and some nodes fill it with 0. */
function timeOrNothing(value: unknown): number | undefined {
  return (typeof value === 'string' && /^0x[0-9a-f]{1,9}$/i.test(value) && parseInt(value, 16)) || undefined;
}

function asOneOf(value: unknown, asked: readonly string[]): string {
  const found = asked[asked.indexOf(value as string)] ?? asked[asked.indexOf(String(value).toLowerCase())];
  if (found === undefined) throw new Error(NOT_ASKED_FOR);
  return found;
}

function asWord(value: unknown, what: string, likely: string | undefined): string {
  return likely !== undefined && value === likely ? likely : asBytes(value, what, 32);
}

function repeats(log: RawLog, previous: RawLog | undefined): boolean {
  if (previous?.blockNumber !== log.blockNumber) return false;
  if (previous.blockHash !== log.blockHash) throw new Error(`block ${log.blockNumber} has two hashes`);
  if (previous.logIndex !== log.logIndex) return false;
  const contentOf = (one: RawLog): string => JSON.stringify({ ...one, blockTimestamp: undefined });
  if (contentOf(previous) === contentOf(log)) return true;
  throw new Error(`two different logs claim index ${log.logIndex} of block ${log.blockNumber}`);
}
