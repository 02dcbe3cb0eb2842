// The logs of single blocks, asked for in ways that a node which lacks the block cannot answer.
import { Behind, refusesHash } from '../../rpc/faults.js';
import { asList, asRecord, isHash, toQuantity } from '../../rpc/values.js';
import { parseLogs } from '../parse.js';
import type { Source } from './scan.js';
import type { Request } from '../../rpc/request.js';
import type { Asker } from '../../rpc/rpc-client.js';
import { logsRequest, nullIfMissing } from '../requests.js';
import type { Header, LogQuery, RawLog } from '../types.js';

export interface LoggedBlock extends Pick<Header, 'number' | 'hash'> {
  /** Whether one of its logs is known to match the query. Otherwise only its bloom filter suggests so. */
  readonly isMatch: boolean;
}

/** For each block, its logs, or `null` if the nodes keep saying that they lack it. */
export async function logsOfBlocks(
  { rpc, query, learnt }: Pick<Source, 'query' | 'learnt'> & { readonly rpc: Asker },
  blocks: readonly LoggedBlock[],
  signal: AbortSignal,
): Promise<(RawLog[] | null)[]> {
  if (learnt.takesLogsByHash) {
    const replies = await rpc.all(
      blocks.map(({ hash }) => byHash(query, hash)),
      signal,
    );
    if (replies.every((reply) => reply !== 'refused')) return replies;
  }
  const replies = await rpc.all(
    blocks.map((block) => byNumber(query, block)),
    signal,
  );
  // A block that has left the chain is refused too, and says nothing of the endpoint.
  if (!replies.includes(null)) learnt.takesLogsByHash = false;
  return replies;
}

function byHash(query: LogQuery, blockHash: string): Request<RawLog[] | 'refused' | null> {
  return {
    ...logsRequest(query, { blockHash }, (log) => log.blockHash === blockHash),
    recover: (fault, times) =>
      refusesHash(fault, times, ['unknown', 'range']) ? 'refused' : nullIfMissing(fault, times),
  };
}

/**
 * By number, only a log with the block's hash shows that the node has the block. So where none may match the query,
 * it asks for all of them: a block whose bloom filter is not empty has at least one.
 */
function byNumber(query: LogQuery, { number, hash, isMatch }: LoggedBlock): Request<RawLog[] | null> {
  const block = { fromBlock: toQuantity(number), toBlock: toQuantity(number) };
  const isAmong = (value: unknown, asked: readonly string[]): boolean =>
    asked.some((one) => isHash(value, one));
  return {
    method: 'eth_getLogs',
    params: [isMatch ? { ...block, address: query.addresses, topics: [query.topics] } : block],
    parse(result) {
      const logs = asList(result, 'the result').map((log) => asRecord(log, 'a log'));
      if (logs.length === 0 || !logs.every(({ blockHash }) => isHash(blockHash, hash)))
        throw new Behind(`the node does not have block ${number}`);
      const matching = logs.filter(
        ({ address, topics }) =>
          isAmong(address, query.addresses) && isAmong(asList(topics, "a log's topics")[0], query.topics),
      );
      return parseLogs(matching, query);
    },
    recover: nullIfMissing,
  };
}
