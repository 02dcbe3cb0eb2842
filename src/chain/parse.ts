import type { Header, RawLog } from './types.js';

// Every log and transaction passes through here, so the checks are written out rather than left to a schema
// library. No message quotes the reply.

/** Block numbers and log indexes are stored as PostgreSQL integers. */
const MAX_INDEX = 2 ** 31 - 1;
const LOWER_HEX = /^0x[0-9a-f]*$/;
const QUANTITY = /^0x[0-9a-f]{1,13}$/i;

/** A header with the bloom filter of its block's logs, if the node gave one. */
export interface Block {
  readonly header: Header;
  readonly bloom: string | undefined;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function asRecord(value: unknown, what: string): Record<string, unknown> {
  if (!isRecord(value)) throw new Error(`${what} is not an object`);
  return value;
}

export function asList(value: unknown, what: string): unknown[] {
  if (!Array.isArray(value)) throw new Error(`${what} is not a list`);
  return value;
}

/** Whole bytes as lower-case hex; exactly `length` of them, if that is given. */
export function asBytes(value: unknown, what: string, length?: number): string {
  if (typeof value === 'string' && (length ? value.length === 2 + 2 * length : value.length % 2 === 0)) {
    if (LOWER_HEX.test(value)) return value;
    if (LOWER_HEX.test(value.toLowerCase())) return value.toLowerCase();
  }
  throw new Error(`${what} is not ${length ?? 'whole'} bytes of hex`);
}

export function asNumber(value: unknown, what: string, max = Number.MAX_SAFE_INTEGER): number {
  const number = typeof value === 'string' && QUANTITY.test(value) ? parseInt(value, 16) : Infinity;
  if (number > max) throw new Error(`${what} is not a hex number up to ${max}`);
  return number;
}

export function toQuantity(value: number): string {
  return `0x${value.toString(16)}`;
}

export function parseBlock(value: unknown): Block {
  const block = asRecord(value, 'a block');
  const header = {
    number: asNumber(block.number, "a block's number", MAX_INDEX),
    hash: asBytes(block.hash, "a block's hash", 32),
    parentHash: asBytes(block.parentHash, "a block's parentHash", 32),
    timestamp: asNumber(block.timestamp, "a block's timestamp"),
  };
  const bloom = block.logsBloom == null ? undefined : asBytes(block.logsBloom, "a block's logsBloom", 256);
  return { header, bloom };
}

/** The logs of a reply, once each and in chain order, without those marked as removed. */
export function parseLogs(value: unknown): RawLog[] {
  const logs: RawLog[] = [];
  for (const item of asList(value, 'the result')) {
    const log = asRecord(item, 'a log');
    if (log.removed !== true) logs.push(parseLog(log));
  }
  logs.sort((a, b) => a.blockNumber - b.blockNumber || a.logIndex - b.logIndex);
  return logs.filter((log, index) => !repeats(log, logs[index - 1]));
}

function parseLog(log: Record<string, unknown>): RawLog {
  return {
    address: asBytes(log.address, "a log's address", 20),
    topics: asList(log.topics, "a log's topics").map((topic) => asBytes(topic, "a log's topic", 32)),
    data: asBytes(log.data, "a log's data"),
    blockNumber: asNumber(log.blockNumber, "a log's blockNumber", MAX_INDEX),
    blockHash: asBytes(log.blockHash, "a log's blockHash", 32),
    logIndex: asNumber(log.logIndex, "a log's logIndex", MAX_INDEX),
    transactionHash: asBytes(log.transactionHash, "a log's transactionHash", 32),
  };
}

function repeats(log: RawLog, previous: RawLog | undefined): boolean {
  if (previous?.blockNumber !== log.blockNumber) return false;
  if (previous.blockHash !== log.blockHash) throw new Error(`block ${log.blockNumber} has two hashes`);
  if (previous.logIndex !== log.logIndex) return false;
  if (JSON.stringify(previous) === JSON.stringify(log)) return true;
  throw new Error(`two different logs claim index ${log.logIndex} of block ${log.blockNumber}`);
}
