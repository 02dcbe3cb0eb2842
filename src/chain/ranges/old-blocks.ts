// Blocks that are hours old: no node lags so far in ordinary life, and no reorganisation reaches them.
import type { Request } from '../../rpc/request.js';
import type { Asker } from '../../rpc/rpc-client.js';
import type { Block } from '../parse.js';
import { type Method, Unproven, witnessRequest } from './scan.js';
import { CONFIRMATIONS } from '../requests.js';
import type { Header } from '../types.js';
import { queryLogs, unionOf } from './log-queries.js';

const OLD_AFTER_SECONDS = 4 * 3600;
const MOST_GROWTH = 64;

/** A block that is old, and not much older than it must be. It is at least `depth` under the head; -1 if there is none. */
export async function findOldBlock(
  head: Header,
  depth: number,
  headerOf: (number: number) => Promise<Header | null>,
): Promise<number> {
  while (depth < head.number) {
    const header = await headerOf(head.number - depth);
    if (!header) return -1;
    const age = head.timestamp - header.timestamp;
    if (age >= OLD_AFTER_SECONDS) return header.number;
    depth = Math.ceil(depth * Math.min(MOST_GROWTH, (1.1 * OLD_AFTER_SECONDS) / Math.max(1, age)));
  }
  return -1;
}

/**
 * Asks once, with many queries to a range. Each batch is led by the header of the range's last block, which shows that
 * the node has them all.
 */
export const ONCE: Method = {
  spansQueries: true,
  async scan(source, blocks, signal) {
    const { rpc } = source;
    let to = null as Block | null;
    const witness = witnessRequest(source, blocks.to);
    const asker: Asker = {
      async all<T>(requests: readonly Request<T>[]) {
        const [block, ...answers] = await rpc.witnessed(witness, requests, signal);
        if (!block) throw new Unproven(`no node has block ${blocks.to}`);
        if (to && to.header.hash !== block.header.hash) throw new Unproven(`block ${blocks.to} has changed`);
        to = block;
        return answers;
      },
    };
    let logs = await queryLogs(source, asker, blocks, signal);
    // Where a node has been seen to lack even these blocks, a proxy may have sent it a query without its witness.
    for (let asked = 0; source.isLacked(blocks.to) && asked < CONFIRMATIONS; asked++)
      logs = unionOf([logs, await queryLogs(source, asker, blocks, signal)]);
    return to && { from: blocks.from, to, logs };
  },
  async prove(source, { from, to }, _watchUntil, signal) {
    const [first] =
      from === to.header.number ? [to] : await source.rpc.all([witnessRequest(source, from)], signal);
    if (!first) throw new Unproven('a block has gone');
    return first.header.parentHash;
  },
};
