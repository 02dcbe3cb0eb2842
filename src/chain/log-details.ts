import { Behind, type Fault } from '../rpc/faults.js';
import { asBytes, asList, asRecord, isHash } from '../rpc/values.js';
import { type Source, Unproven } from './range-scan.js';
import type { Request } from '../rpc/request.js';
import { blockOrNull, nullIfGone } from './requests.js';
import type { ChainLog, Header, RawLog } from './types.js';

/** After this many nulls the node's index of transactions is taken to be pruned or unfinished. */
const TRIES_BY_HASH = 3;

/** Keeps the logs that the query wants, each with the sender or header that it needs, from the log's own block. */
export async function withDetails(
  source: Source,
  logs: readonly RawLog[],
  signal: AbortSignal,
): Promise<ChainLog[]> {
  const needs = logs.map((log) => source.query.need(log));
  const [senders, headers] = await Promise.all([
    fetchSenders(
      source,
      logs.filter((_, index) => needs[index] === 'sender'),
      signal,
    ),
    fetchHeaders(
      source,
      logs.filter((_, index) => needs[index] === 'header'),
      signal,
    ),
  ]);
  const wanted: ChainLog[] = [];
  logs.forEach(({ address, topics, data, blockNumber, blockHash, logIndex, transactionHash }, index) => {
    const need = needs[index];
    if (need === 'skip') return;
    const sender = need === 'sender' ? senders.get(transactionHash) : undefined;
    const header = need === 'header' ? headers.get(blockHash) : undefined;
    if (need !== 'log' && !sender && !header) throw new Unproven(`block ${blockNumber} has changed`);
    // Spelt out, as spreading is several times slower.
    wanted.push({ address, topics, data, blockNumber, blockHash, logIndex, transactionHash, sender, header });
  });
  return wanted;
}

/** By block hash. */
async function fetchHeaders(
  { rpc }: Source,
  logs: readonly RawLog[],
  signal: AbortSignal,
): Promise<Map<string, Header>> {
  const blocks = await rpc.all([...new Set(logs.map((log) => log.blockNumber))].map(blockOrNull), signal);
  return new Map(blocks.flatMap((block) => (block ? [[block.header.hash, block.header]] : [])));
}

/** By transaction hash. */
async function fetchSenders(
  { rpc }: Source,
  logs: readonly RawLog[],
  signal: AbortSignal,
): Promise<Map<string, string>> {
  // The logs of a transaction stand next to each other.
  const distinct = logs.filter((log, index) => log.transactionHash !== logs[index - 1]?.transactionHash);
  const found = await rpc.all(distinct.map(senderRequest), signal);
  const senders = new Map<string, string>();
  const blocksToRead = new Set<string>();
  distinct.forEach(({ transactionHash, blockHash }, index) => {
    const sender = found[index];
    if (sender) senders.set(transactionHash, sender);
    else blocksToRead.add(blockHash);
  });
  for (const block of await rpc.all([...blocksToRead].map(blockSendersRequest), signal)) {
    for (const [hash, sender] of block ?? []) senders.set(hash, sender);
  }
  return senders;
}

/** Gives `null` if the transaction is not to be had by its hash in the log's block. */
function senderRequest(log: RawLog): Request<string | null> {
  return {
    method: 'eth_getTransactionByHash',
    params: [log.transactionHash],
    parse(result) {
      if (result === null) throw new Behind('the node does not have the transaction');
      const { hash, blockHash, from } = asRecord(result, 'a transaction');
      if (!isHash(hash, log.transactionHash)) throw new Error('the transaction is not the one asked for');
      return isHash(blockHash, log.blockHash) ? asBytes(from, "a transaction's sender", 20) : null;
    },
    recover: nullIfUnindexed,
  };
}

function nullIfUnindexed({ kind }: Fault, times: number): null | undefined {
  const persists = (kind === 'behind' || kind === 'unknown') && times >= TRIES_BY_HASH;
  return persists || kind === 'pruned' || kind === 'unsupported' ? null : undefined;
}

function blockSendersRequest(blockHash: string): Request<[hash: string, sender: string][] | null> {
  return {
    method: 'eth_getBlockByHash',
    params: [blockHash, true],
    parse(result) {
      if (result === null) throw new Behind('the node does not have the block');
      const block = asRecord(result, 'a block');
      if (!isHash(block.hash, blockHash)) throw new Error('the block is not the one asked for');
      return asList(block.transactions, "a block's transactions").map((item) => {
        const { hash, from } = asRecord(item, 'a transaction');
        return [asBytes(hash, "a transaction's hash", 32), asBytes(from, "a transaction's sender", 20)];
      });
    },
    recover: nullIfGone,
  };
}
