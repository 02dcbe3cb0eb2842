import { Behind, type Fault } from '../rpc/faults.js';
import type { Request } from '../rpc/request.js';
import { asBytes, asList, asRecord, isHash } from '../rpc/values.js';
import { type Scan, type Source, Unproven } from './ranges/scan.js';
import { blockOrNull, nullIfGone } from './requests.js';
import type { ChainLog, Header, LogQuery, Needs, RawLog } from './types.js';

/** After this many nulls the node's index of transactions is taken to be pruned or unfinished. */
const TRIES_BY_HASH = 3;

interface Transaction {
  readonly sender: string;
  readonly input: string | undefined;
}

function needsHeader(log: RawLog, needs: Needs | undefined, latestTime = Infinity): boolean {
  // A time after that of the range's last block cannot be right.
  const hasTime = log.blockTimestamp !== undefined && log.blockTimestamp <= latestTime;
  return needs?.block === 'header' || (needs?.block === 'time' && !hasTime);
}

/** The calls that `withDetails` makes for these logs: one for each transaction, and one for each header. */
export function detailCalls(query: LogQuery, logs: readonly RawLog[]): number {
  const hashes = logs.flatMap((log) => {
    const needs = query.needs(log);
    return [needs?.transaction && log.transactionHash, needsHeader(log, needs) && log.blockHash];
  });
  return new Set(hashes.filter(Boolean)).size;
}

/** Keeps the logs that the query wants, each with what it needs of its own transaction and block. */
export async function withDetails(
  source: Source,
  { logs, to }: Scan,
  signal: AbortSignal,
): Promise<ChainLog[]> {
  const needs = logs.map((log) => source.query.needs(log));
  const lacksHeader = logs.map((log, index) => needsHeader(log, needs[index], to.header.timestamp));
  const needsInput = new Set(
    logs.filter((_, index) => needs[index]?.transaction === 'input').map((log) => log.transactionHash),
  );
  const [transactions, headers] = await Promise.all([
    fetchTransactions(
      source,
      logs.filter((_, index) => needs[index]?.transaction),
      needsInput,
      signal,
    ),
    fetchHeaders(
      source,
      logs.filter((_, index) => lacksHeader[index]),
      to.header,
      signal,
    ),
  ]);
  const wanted: ChainLog[] = [];
  logs.forEach(
    ({ address, topics, data, blockNumber, blockHash, logIndex, transactionHash, blockTimestamp }, index) => {
      const need = needs[index];
      if (!need) return;
      const transaction = need.transaction && transactions.get(transactionHash);
      const header = lacksHeader[index] ? headers.get(blockHash) : undefined;
      if ((need.transaction && !transaction) || (lacksHeader[index] && !header))
        throw new Unproven(`block ${blockNumber} has changed`);
      const [sender, input, timestamp] = [
        transaction?.sender,
        transaction?.input,
        need.block && (header?.timestamp ?? blockTimestamp),
      ];
      // Spelt out, as spreading is several times slower.
      wanted.push({
        address,
        topics,
        data,
        blockNumber,
        blockHash,
        logIndex,
        transactionHash,
        sender,
        input,
        timestamp,
        header,
      });
    },
  );
  return wanted;
}

/** An input is long, so it is checked and kept only where it is needed. */
function parseTransaction({ from, input }: Record<string, unknown>, needsInput: boolean): Transaction {
  return {
    sender: asBytes(from, "a transaction's sender", 20),
    input: needsInput ? asBytes(input, "a transaction's input") : undefined,
  };
}

/** By block hash. */
async function fetchHeaders(
  { rpc }: Source,
  logs: readonly RawLog[],
  known: Header,
  signal: AbortSignal,
): Promise<Map<string, Header>> {
  const numbers = new Set(logs.map((log) => log.blockNumber));
  numbers.delete(known.number);
  const blocks = await rpc.all([...numbers].map(blockOrNull), signal);
  return new Map(
    [known, ...blocks.flatMap((block) => block?.header ?? [])].map((header) => [header.hash, header]),
  );
}

/** By transaction hash. */
async function fetchTransactions(
  { rpc }: Source,
  logs: readonly RawLog[],
  needsInput: ReadonlySet<string>,
  signal: AbortSignal,
): Promise<Map<string, Transaction>> {
  // The logs of a transaction stand next to each other.
  const distinct = logs.filter((log, index) => log.transactionHash !== logs[index - 1]?.transactionHash);
  const found = await rpc.all(
    distinct.map((log) => transactionRequest(log, needsInput.has(log.transactionHash))),
    signal,
  );
  const transactions = new Map<string, Transaction>();
  const blocksToRead = new Set<string>();
  distinct.forEach(({ transactionHash, blockHash }, index) => {
    const transaction = found[index];
    if (transaction) transactions.set(transactionHash, transaction);
    else blocksToRead.add(blockHash);
  });
  for (const block of await rpc.all(
    [...blocksToRead].map((hash) => blockTransactionsRequest(hash, needsInput)),
    signal,
  )) {
    for (const [hash, transaction] of block ?? []) transactions.set(hash, transaction);
  }
  return transactions;
}

/** Gives `null` if the transaction is not to be had by its hash in the log's block. */
function transactionRequest(log: RawLog, needsInput: boolean): Request<Transaction | null> {
  return {
    method: 'eth_getTransactionByHash',
    params: [log.transactionHash],
    parse(result) {
      if (result === null) throw new Behind('the node does not have the transaction');
      const transaction = asRecord(result, 'a transaction');
      const { hash, blockHash } = transaction;
      if (!isHash(hash, log.transactionHash)) throw new Error('the transaction is not the one asked for');
      return isHash(blockHash, log.blockHash) ? parseTransaction(transaction, needsInput) : null;
    },
    recover: nullIfUnindexed,
  };
}

function nullIfUnindexed({ kind }: Fault, times: number): null | undefined {
  const persists = (kind === 'behind' || kind === 'unknown') && times >= TRIES_BY_HASH;
  return persists || kind === 'pruned' || kind === 'unsupported' ? null : undefined;
}

function blockTransactionsRequest(
  blockHash: string,
  needsInput: ReadonlySet<string>,
): Request<[hash: string, Transaction][] | null> {
  return {
    method: 'eth_getBlockByHash',
    params: [blockHash, true],
    parse(result) {
      if (result === null) throw new Behind('the node does not have the block');
      const block = asRecord(result, 'a block');
      if (!isHash(block.hash, blockHash)) throw new Error('the block is not the one asked for');
      return asList(block.transactions, "a block's transactions").map((item) => {
        const transaction = asRecord(item, 'a transaction');
        const hash = asBytes(transaction.hash, "a transaction's hash", 32);
        return [hash, parseTransaction(transaction, needsInput.has(hash))];
      });
    },
    recover: nullIfGone,
  };
}
