// What payouts ask of the chain. Any node may be behind, so `null` and a low nonce prove nothing.
import { Behind, type Fault } from '../../rpc/faults.js';
import { asBytes, asList, asNumber, asRecord, toQuantity } from '../../rpc/values.js';
import { parseBlock } from '../../chain/parse.js';
import type { Request } from '../../rpc/request.js';
import { blockOrNull, blockRequest, nullIfMissing } from '../../chain/requests.js';
import type { Header } from '../../chain/types.js';
import type { RpcClient } from '../../rpc/rpc-client.js';
import type { Call } from './transfer.js';

/** Nodes word the lack of old state in many ways, so any refusal that repeats is taken as that. */
const TRIES_FOR_OLD_STATE = 3;

export interface ChainTransaction extends Call {
  readonly hash: string;
  readonly from: string;
  readonly nonce: number;
  readonly gas: bigint;
}

export interface Log {
  readonly address: string;
  readonly topics: readonly string[];
  readonly data: string;
}

export interface Receipt {
  readonly transactionHash: string;
  readonly blockNumber: number;
  readonly blockHash: string;
  readonly succeeded: boolean;
  readonly logs: readonly Log[];
}

/** A transaction in a block that is on the chain. */
export interface Mined {
  readonly transaction: ChainTransaction;
  readonly receipt: Receipt;
  readonly block: Header;
}

export interface FullBlock {
  readonly header: Header;
  readonly transactions: readonly ChainTransaction[];
  /** False if the block used more gas than its transactions could: the reply has left some out. */
  readonly looksWhole: boolean;
}

export function asAmount(value: unknown, what: string): bigint {
  if (typeof value === 'string' && /^0x[0-9a-f]{1,64}$/i.test(value)) return BigInt(value);
  throw new Error(`${what} is not a hex number`);
}

function parseTransaction(value: unknown): ChainTransaction {
  const transaction = asRecord(value, 'a transaction');
  return {
    hash: asBytes(transaction.hash, "a transaction's hash", 32),
    from: asBytes(transaction.from, "a transaction's sender", 20),
    to: transaction.to == null ? null : asBytes(transaction.to, "a transaction's recipient", 20),
    value: asAmount(transaction.value ?? '0x0', "a transaction's value"),
    data: asBytes(transaction.input ?? '0x', "a transaction's input"),
    gas: asAmount(transaction.gas ?? '0x0', "a transaction's gas"),
    nonce: Number(asAmount(transaction.nonce ?? '0x0', "a transaction's nonce")),
  };
}

export function parseLog(value: unknown): Log {
  const log = asRecord(value, 'a log');
  return {
    address: asBytes(log.address, "a log's address", 20),
    topics: asList(log.topics, "a log's topics").map((topic) => asBytes(topic, 'a topic', 32)),
    data: asBytes(log.data, "a log's data"),
  };
}

export function nullIfPruned({ kind }: Fault, times: number): null | undefined {
  return kind === 'pruned' || (kind === 'unknown' && times >= TRIES_FOR_OLD_STATE) ? null : undefined;
}

export function nonceRequest(address: string, at: number | 'latest' | 'pending'): Request<number> {
  return {
    method: 'eth_getTransactionCount',
    params: [address, typeof at === 'number' ? toQuantity(at) : at],
    parse: (result) => asNumber(result, 'the nonce'),
  };
}

export function pastNonceRequest(address: string, block: number): Request<number | null> {
  return { ...nonceRequest(address, block), recover: nullIfPruned };
}

export function balanceRequest(address: string): Request<bigint> {
  const parse = (result: unknown): bigint => asAmount(result, 'the balance');
  return { method: 'eth_getBalance', params: [address, 'latest'], parse };
}

export function pastBalanceRequest(address: string, block: number): Request<bigint | null> {
  return { ...balanceRequest(address), params: [address, toQuantity(block)], recover: nullIfPruned };
}

export function receiptRequest(transactionHash: string): Request<Receipt | null> {
  return {
    method: 'eth_getTransactionReceipt',
    params: [transactionHash],
    parse(result) {
      const receipt = result === null ? null : asRecord(result, 'a receipt');
      if (receipt?.blockHash == null) return null;
      if (asBytes(receipt.transactionHash, "a receipt's hash", 32) !== transactionHash)
        throw new Error('the receipt is of another transaction');
      return {
        transactionHash,
        blockNumber: asNumber(receipt.blockNumber, "a receipt's blockNumber"),
        blockHash: asBytes(receipt.blockHash, "a receipt's blockHash", 32),
        succeeded: asNumber(receipt.status, "a receipt's status", 1) === 1,
        logs: asList(receipt.logs, "a receipt's logs").map(parseLog),
      };
    },
    recover: ({ kind }) => (kind === 'behind' ? null : undefined),
  };
}

export function transactionRequest(hash: string): Request<ChainTransaction | null> {
  return {
    method: 'eth_getTransactionByHash',
    params: [hash],
    parse(result) {
      const transaction = result === null ? null : parseTransaction(result);
      if (transaction && transaction.hash !== hash) throw new Error('the reply is of another transaction');
      return transaction;
    },
  };
}

/** For what ought to be there: `null` is believed only after the nodes have said it for a while. */
export function insisting<T>(request: Request<T | null>): Request<T | null> {
  return {
    ...request,
    parse(result) {
      const value = request.parse(result);
      if (value === null) throw new Behind('the node does not have the transaction');
      return value;
    },
    recover: nullIfMissing,
  };
}

/** The block of a receipt, unless the chain has left it behind: a node may go on serving such a receipt. */
export async function blockOfReceipt(rpc: RpcClient, receipt: Receipt): Promise<Header | undefined> {
  const [block] = await rpc.all([blockOrNull(receipt.blockNumber)]);
  return block?.header.hash === receipt.blockHash ? block.header : undefined;
}

export async function readMined(rpc: RpcClient, transaction: ChainTransaction): Promise<Mined | undefined> {
  const [receipt] = await rpc.all([insisting(receiptRequest(transaction.hash))]);
  const block = receipt && (await blockOfReceipt(rpc, receipt));
  return receipt && block ? { transaction, receipt, block } : undefined;
}

export async function findMined(rpc: RpcClient, hash: string): Promise<Mined | undefined> {
  const [transaction] = await rpc.all([insisting(transactionRequest(hash))]);
  return transaction ? readMined(rpc, transaction) : undefined;
}

export function fullBlockRequest(number: number): Request<FullBlock | null> {
  const plain = blockRequest(number);
  return {
    method: plain.method,
    params: [toQuantity(number), true],
    parse(result) {
      const block = asRecord(result, 'a block');
      const transactions = asList(block.transactions, "a block's transactions").map(parseTransaction);
      const gas = transactions.reduce((sum, transaction) => sum + transaction.gas, 0n);
      return {
        header: plain.parse(result).header,
        transactions,
        looksWhole: gas >= asAmount(block.gasUsed, "a block's gasUsed"),
      };
    },
    recover: nullIfMissing,
  };
}

/** The head, and its base fee if the chain has one. */
export const HEAD_REQUEST: Request<{ header: Header; baseFee: bigint | null }> = {
  method: 'eth_getBlockByNumber',
  params: ['latest', false],
  parse(result) {
    const { baseFeePerGas } = asRecord(result, 'the head');
    const baseFee = baseFeePerGas == null ? null : asAmount(baseFeePerGas, 'the base fee');
    return { header: parseBlock(result).header, baseFee };
  },
};
