import { Behind, type Fault } from '../rpc/faults.js';
import { toQuantity } from '../rpc/values.js';
import { type Block, NOT_ASKED_FOR, parseBlock, parseLogs } from './parse.js';
import type { Request } from '../rpc/request.js';
import type { LogQuery, RawLog } from './types.js';

/** About two seconds of backing off: enough to get past a lagging node in a pool, too little to hang on a lost block. */
const TRIES_WHILE_BEHIND = 8;

/** How often "nothing there" must be heard before it is believed, where a lagging node may be saying it. */
export const CONFIRMATIONS = 8;

/** Answers `null` once the nodes have said for a while that they lack what was asked for. */
export function nullIfMissing(fault: Fault, times: number): null | undefined {
  return fault.kind === 'behind' && times >= TRIES_WHILE_BEHIND ? null : undefined;
}

/** For a block hash, which a reorganisation can take away for good, and in words that we may not know. */
export function nullIfGone({ kind }: Fault, times: number): null | undefined {
  return (kind === 'behind' || kind === 'unknown') && times >= TRIES_WHILE_BEHIND ? null : undefined;
}

/** A block by number or tag. A node that lacks it is behind. */
export function blockRequest(at: number | 'latest' | 'finalized'): Request<Block> {
  return {
    method: 'eth_getBlockByNumber',
    params: [typeof at === 'number' ? toQuantity(at) : at, false],
    parse(result) {
      if (result === null) throw new Behind(`the node does not have block ${at}`);
      const block = parseBlock(result);
      if (typeof at === 'number' && block.header.number !== at)
        throw new Error(`the block is not number ${at}`);
      return block;
    },
  };
}

export function blockOrNull(number: number): Request<Block | null> {
  return { ...blockRequest(number), recover: nullIfMissing };
}

/** The logs of some blocks. A node that lacks the last of them may leave those out without a word. */
export function rangeLogsRequest(query: LogQuery, from: number, to: number): Request<RawLog[]> {
  return {
    ...logsRequest(query, { fromBlock: toQuantity(from), toBlock: toQuantity(to) }, (log) => {
      return log.blockNumber >= from && log.blockNumber <= to;
    }),
    blocks: to - from + 1,
  };
}

export function logsRequest(
  query: LogQuery,
  blocks: object,
  inBlocks: (log: RawLog) => boolean,
): Request<RawLog[]> {
  const { addresses, topics } = query;
  return {
    method: 'eth_getLogs',
    params: [{ ...blocks, address: addresses, topics: [topics] }],
    parse(result) {
      const logs = parseLogs(result, query);
      if (!logs.every(inBlocks)) throw new Error(NOT_ASKED_FOR);
      return logs;
    },
  };
}
